import type { Tested } from '../evaluations/test-metrics';
import { gather, type Examples, type Frame, type Selection } from '../../ml/frame';
import { uniformAt } from '../../ml/random';
import { compileScorer } from '../../ml/scoring/scorer';
import { histogramOf, type Distribution } from '../../model/drift';
import { predictorsOf, type ModelFile } from '../../model/model-file';
import { scoreInSlices } from '../../model/scores';
import { gatherFeature } from './fit-feature';
import { answers } from '../../model/answers';

const BLOCK_ROWS = 65_536;
const DISTRIBUTION_ROWS = 20_000;

function frameOf(
  { features, columns }: Examples,
  rows: Selection,
): Omit<Frame, 'columns'> & { columns: Float64Array[] } {
  return {
    features,
    columns: features.map((feature, i) => gatherFeature(feature, columns[i], rows)),
    length: rows.length,
  };
}

/** Up to `most` positions below `length`, one drawn from each equal stretch. */
export function spreadSample(length: number, most: number): Selection {
  const size = Math.min(length, most);
  return new Uint32Array(size).map((_, i) =>
    size === length ? i : Math.floor(((i + uniformAt(0, i)) * length) / size),
  );
}

/** Scores the test rows, which are in memory and already encoded as the decoder would. */
export async function testModel(
  file: ModelFile,
  examples: Examples,
  rows: Selection,
  onProgress: (fraction: number) => Promise<void>,
): Promise<Tested> {
  const scorers = predictorsOf(file).map((predictor) => compileScorer(file.features, predictor));
  const scored = await scoreInSlices(
    rows.length,
    BLOCK_ROWS,
    (start, end) => {
      const frame = frameOf(examples, rows.subarray(start, end));
      return answers[file.task].collect(
        file,
        scorers.map((scorer) => scorer.score(frame)),
      );
    },
    onProgress,
  );
  return { ...scored, rows, labels: gather(examples.labels, rows) };
}

export function trainingDistribution(file: ModelFile, examples: Examples, rows: Selection): Distribution {
  const frame = frameOf(
    examples,
    spreadSample(rows.length, DISTRIBUTION_ROWS).map((i) => rows[i]),
  );
  return {
    features: file.features.map((feature, i) => histogramOf(feature, frame.columns[i])),
    prediction: histogramOf(
      file.predictor.perClass && file.classes
        ? { name: 'prediction', kind: 'category', levels: file.classes }
        : { name: 'prediction', kind: 'number' },
      answers[file.task].collect(file, [compileScorer(file.features, file.predictor).score(frame)]).scores,
    ),
  };
}
