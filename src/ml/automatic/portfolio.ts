import type { Params } from '../algorithm';
import type { Examples, Selection } from '../frame';
import { createRandom, type Random } from '../random';
import { boosterOf, networksOf, SHALLOW, type Member } from './members';

/** About what one thread multiplies in a second while a network learns, in weights times rows. */
const NETWORK_WORK_PER_SECOND = 3e9;
/** Random thresholds take up to 16 copies of each column. */
const MAX_ROWS_TO_COPY = 200_000;

const pick = <T>(random: Random, choices: T[]): T => choices[Math.floor(random() * choices.length)];

/**
 * The members that a search adds to the default ones, without end: first those that differ most from them, and then
 * boosters and networks of random shapes in turn. A network's fit is planned to take at most about `fitSeconds`.
 */
export function* portfolio(
  examples: Examples,
  rows: Selection,
  seed: number,
  fitSeconds: number,
): Generator<Member> {
  const booster = (params: Params, randomThresholds?: boolean): Member => ({
    ...boosterOf(examples, rows, params),
    randomThresholds: examples.length <= MAX_ROWS_TO_COPY ? randomThresholds : undefined,
  });
  const network = (params: Params, share: number): Member[] =>
    networksOf(examples, rows, params, share * fitSeconds * NETWORK_WORK_PER_SECOND);
  yield booster({ maxDepth: 4, stepSize: 0.05, subsamplingRate: 0.7, regLambda: 1 });
  yield* network({ layers: 3, units: 128, bins: 16, batchSize: 128, stepSize: 0.04 }, 1);
  yield booster({ maxDepth: 10, featureSubsetStrategy: 'onethird', subsamplingRate: 0.8 });
  yield* network({ layers: 3, bins: 1 }, 0.3);
  yield booster({ maxDepth: 8, featureSubsetStrategy: 'sqrt' }, true);
  yield booster(SHALLOW, true);
  for (const random = createRandom(seed); ;) {
    const shape = {
      layers: pick(random, [1, 2, 3]),
      units: pick(random, [64, 128]),
      bins: pick(random, [1, 1, 4, 16]),
      stepSize: pick(random, [0.01, 0.02, 0.04, 0.08]),
      weightDecay: pick(random, [0.003, 0.02, 0.1]),
    };
    yield* network(shape, pick(random, [0.03, 0.1, 0.3]));
    const params = {
      maxDepth: pick(random, [2, 4, 5, 7, 9]),
      featureSubsetStrategy: pick(random, ['sqrt', 'onethird', 'all']),
      subsamplingRate: pick(random, [0.5, 0.8, 1]),
      minInstancesPerNode: pick(random, [1, 5, 20]),
    };
    yield booster(params, pick(random, [true, undefined]));
  }
}
