import { quote } from '../../common/errors';
import type { FitRequest, Params } from '../algorithm';
import { signOf, type Feature } from '../frame';
import { Grower } from './grower';
import { MAX_LEVELS } from './histograms/binning';
import type { Impurity } from './histograms/split-scorer';
import { featuresPerNode } from './params';
import type { ShardSpec, TrainingSet } from './shards/shard';
import { withTrainingSet, type Engine } from './training-set';

/** Tests name an engine, to hold the engines equal. */
export type TreeFitRequest = FitRequest & { engine?: Engine };

type Plan = Pick<ShardSpec, 'bins' | 'objective' | 'sampling' | 'additive'> & { params: Params };

/** Shares the rows among threads and lends them, with a grower, to `use`. */
export function withGrower<T>(
  { examples, rows, threads, engine }: TreeFitRequest,
  { params, ...plan }: Plan,
  use: (grower: Grower, set: TrainingSet) => Promise<T>,
): Promise<T> {
  const { bins } = plan;
  const rules = {
    impurity: params.impurity as Impurity,
    minInstancesPerNode: Number(params.minInstancesPerNode),
    minInstancesPerLevel: Number(params.minInstancesPerLevel),
    minInfoGain: Number(params.minInfoGain),
    regLambda: Number(params.regLambda ?? 0),
    featuresPerNode: featuresPerNode(params.featureSubsetStrategy, bins.length),
  };
  const { features, columns, labels, weights, exposures } = examples;
  const spec = {
    columns,
    labels,
    weights,
    exposures,
    signs: features.map(signOf),
    rows,
    start: 0,
    rules,
    ...plan,
  };
  return withTrainingSet(spec, { threads, engine }, (set) =>
    use(new Grower(set, spec, Number(params.maxDepth)), set),
  );
}

export function levelWarnings(features: readonly Feature[]): string[] {
  return features
    .filter((feature) => feature.kind === 'category' && feature.levels.length > MAX_LEVELS)
    .map(
      ({ name }) =>
        `Trees tell apart the first ${MAX_LEVELS} levels of ${quote(name)}; the rest count as missing.`,
    );
}
