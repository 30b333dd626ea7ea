import fc from 'fast-check';
import { allRows } from '../../src/ml/frame';
import { addDuration } from '../../src/ml/series/duration';
import { forwardHoldouts, holdFold, holdOut } from '../../src/ml/validation/partition';
import { examplesOf } from './trees/generated';

it('validates only on rows that are later than every row that is fitted', () => {
  const timeLists = fc
    .array(fc.integer({ min: 0, max: 60 }), { minLength: 2, maxLength: 200 })
    .filter((times) => new Set(times).size > 1);
  fc.assert(
    fc.property(
      timeLists,
      fc.option(fc.integer({ min: 1, max: 80 }), { nil: undefined }),
      (list, horizon) => {
        const times = Float64Array.from(list);
        const examples = { ...examplesOf('regression', [], [], list), times, horizon };
        const rows = allRows(list.length);
        const holdouts = [
          ...forwardHoldouts(examples, rows),
          holdOut(examples, rows, 0.2, 1),
          ...[0, 1, 2].map((fold) => holdFold(examples, rows, 3, fold, 1)),
        ];
        for (const { fit, held } of holdouts) {
          expect(Math.min(fit.length, held.length)).toBeGreaterThan(0);
          const start = Math.min(...Array.from(held, (row) => list[row]));
          expect([...fit]).toEqual([...rows].filter((row) => list[row] < start));
        }
      },
    ),
  );
});

it.each([
  ['2024-03-31', 'P1M', -1, '2024-02-29'],
  ['2023-06-30', 'P1M', -1, '2023-05-31'],
  ['2023-01-30', 'P1M', 1, '2023-02-28'],
  ['2023-12-01', 'P1Y2M', 1, '2025-02-01'],
  ['2023-12-01', 'P2W1DT23H60M', 1, '2023-12-17'],
] as const)('moves %s by %s times %i to %s', (from, duration, direction, to) => {
  expect(addDuration(Date.parse(from) / 1000, duration, direction)).toBe(Date.parse(to) / 1000);
});
