import type { FitRequest } from '../algorithm';
import type { Frame, Selection } from '../frame';
import { withHelpers } from '../threads/helpers';
import { chooseBins, type FeatureBins } from './histograms/binning';

/** Fewer values take less time than a thread takes to start. */
const VALUES_PER_THREAD = 2 ** 20;

interface BinningShare {
  frame: Frame;
  rows: Selection;
  maxBins: number;
}

export function binShare({ frame, rows, maxBins }: BinningShare): Promise<FeatureBins[]> {
  return Promise.resolve(chooseBins(frame, rows, maxBins));
}

/** Chooses each feature's bins. The threads take the features in turn, since neighbours tend to cost alike. */
export async function binFeatures(
  { examples, rows, threads }: FitRequest,
  maxBins: number,
): Promise<FeatureBins[]> {
  const { features, columns, length } = examples;
  const count = Math.max(
    1,
    Math.floor(Math.min(threads, features.length, (rows.length * features.length) / VALUES_PER_THREAD)),
  );
  const shareOf = (thread: number): BinningShare => {
    const isOwn = (_: unknown, feature: number): boolean => feature % count === thread;
    return {
      frame: { features: features.filter(isOwn), columns: columns.filter(isOwn), length },
      rows,
      maxBins,
    };
  };
  const shares = await withHelpers(count - 1, examples, (helpers) =>
    Promise.all([
      ...helpers.map((helper, i) => helper.run('trees/bin-features', binShare, shareOf(i))),
      binShare(shareOf(count - 1)),
    ]),
  );
  return features.map((_, feature) => shares[feature % count][Math.floor(feature / count)]);
}
