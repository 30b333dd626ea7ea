import { createRandom } from '../../src/ml/random';
import { sortNumbers } from '../../src/ml/sort';

const random = createRandom(11);
const pick = (values: number[]) => values[Math.floor(random() * values.length)];
const kinds = {
  'small whole numbers': () => Math.floor(24 * random()),
  'whole numbers with a rare -0': () => (random() < 0.001 ? -0 : Math.floor(9 * random())),
  'larger whole numbers': () => Math.floor(20_000 * random()),
  cents: () => Math.round(5000 * random() - 1000) / 100,
  'every magnitude': () => (random() - 0.5) * 10 ** (600 * random() - 300),
  'times within a day': () => 1.5e9 + 86_400 * random(),
  'near neighbours on both sides of zero': () => pick([-1, 1]) * (1 + random() / 2000),
  'distinct values among both zeros': () => (random() < 0.002 ? pick([0, -0]) : random() - 0.5),
  extremes: () =>
    pick([0, -0, Infinity, -Infinity, Number.MIN_VALUE, -Number.MIN_VALUE, Number.MAX_VALUE, 1]),
  'one value': () => -2.5,
};

it.each(Object.entries(kinds))('sorts %s as the engine does, inside a view and nowhere else', (_, draw) => {
  for (const length of [0, 1, 2047, 2048, 5001]) {
    const [ours, theirs] = [Float64Array.from({ length: length + 2 }, draw), new Float64Array(length + 2)];
    theirs.set(ours);
    sortNumbers(ours.subarray(1, -1));
    theirs.subarray(1, -1).sort();
    expect(Buffer.from(ours.buffer).equals(Buffer.from(theirs.buffer))).toBe(true);
  }
});
