import type { Params } from '../algorithm';
import type { Examples, Selection } from '../frame';
import type { Random } from '../random';
import { boosterOf, SHALLOW, type Member } from './members';
import { networkOf, rowsSeenAfter } from './network-members';

/** About what one thread multiplies in a second while a network learns, in weights times rows. */
const NETWORK_WORK_PER_SECOND = 3e9;
/** Random thresholds take up to 16 copies of each column. */
const MAX_ROWS_TO_COPY = 200_000;

const pick = <T>(random: Random, choices: T[]): T => choices[Math.floor(random() * choices.length)];

/** The boosters that a search adds, without end: first those that differ most from the default one, then random ones. */
export function* boostersToTry(
  examples: Examples,
  rows: Selection,
  random: Random,
): Generator<Member, never> {
  const booster = (params: Params, penalty: number): Member => boosterOf(examples, rows, params, penalty);
  const randomised = (member: Member): Member =>
    examples.length <= MAX_ROWS_TO_COPY ? { ...member, randomThresholds: true } : member;
  yield booster({ maxDepth: 4, stepSize: 0.05, subsamplingRate: 0.7, regLambda: 1 }, 1);
  yield booster({ maxDepth: 10, featureSubsetStrategy: 'sqrt', subsamplingRate: 0.8 }, 0.25);
  yield randomised(booster({ maxDepth: 10, featureSubsetStrategy: 'sqrt', subsamplingRate: 0.7 }, 0.25));
  yield randomised(booster(SHALLOW, 1));
  for (;;) {
    const params = {
      maxDepth: pick(random, [3, 4, 5, 7, 9]),
      featureSubsetStrategy: pick(random, ['sqrt', 'sqrt', 'onethird', 'all']),
      subsamplingRate: pick(random, [0.5, 0.8, 1]),
      minInstancesPerNode: pick(random, [1, 5, 20]),
    };
    const member = booster(params, pick(random, [0.1, 0.5, 3]));
    yield pick(random, [member, randomised(member)]);
  }
}

/**
 * The same for networks. `rounds` are those that the default booster had use for, and a fit is planned to take at most
 * about `fitSeconds`.
 */
export function* networksToTry(
  examples: Examples,
  rows: Selection,
  random: Random,
  { rounds, fitSeconds }: { rounds: number; fitSeconds: number },
): Generator<Member, never> {
  const network = (params: Params, length: number, share = 0.5): Member =>
    networkOf(examples, rows, params, {
      rowsSeen: length * Math.max(rowsSeenAfter(examples, rows, rounds), 2 * rows.length),
      maxWork: share * fitSeconds * NETWORK_WORK_PER_SECOND,
    });
  yield network({ bins: 16, units: 128 }, 2, 1);
  yield network({ bins: 16, weightDecay: 0.1 }, 2);
  yield network({ bins: 2 }, 2);
  for (;;) {
    const shape = {
      layers: pick(random, [1, 2, 3, 3, 4]),
      units: pick(random, [32, 64, 64, 128]),
      bins: pick(random, [1, 4, 8, 16, 32]),
      stepSize: pick(random, [0.03, 0.06, 0.12]),
      weightDecay: pick(random, [0.003, 0.02, 0.05, 0.15]),
    };
    yield network(shape, pick(random, [0.5, 1, 2]));
  }
}
