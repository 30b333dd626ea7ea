import { gather } from '../../../src/ml/frame';
import { evaluate } from '../../../src/ml/metrics';
import { confidenceIntervals } from '../../../src/ml/metrics/confidence';
import { createRandom } from '../../../src/ml/random';

const RUNS = 200;

it.each([
  ['few rows', 100, 1],
  ['many rows', 6000, 1],
  ['rows that come in fives', 1500, 5],
])('holds the true mean absolute error about 95 times in 100, on %s', (_name, rows, copies) => {
  const random = createRandom(rows);
  let held = 0;
  for (let run = 0; run < RUNS; run++) {
    const errors = Array.from({ length: rows / copies }, () => 2 * random() - 1);
    const labels = Float64Array.from({ length: rows }, (_, row) => errors[Math.floor(row / copies)]);
    const measure = (own: Float64Array) => evaluate('regression', own, new Float64Array(own.length));
    const { mae } = confidenceIntervals(
      measure(labels),
      ['mae'],
      (places) => measure(gather(labels, places)),
      (row) => Math.floor(row / copies),
    )!;
    held += Number(mae![0] <= 0.5 && 0.5 <= mae![1]);
  }
  expect(Math.abs(held / RUNS - 0.95)).toBeLessThan(0.04);
});
