import fc from 'fast-check';
import { findCopies, firstEqualRows } from '../../src/ml/diagnostics/copies';
import { neighbourAgreement } from '../../src/ml/diagnostics/neighbours';
import { allRows } from '../../src/ml/frame';
import { uniformAt } from '../../src/ml/random';

const column = (value: (row: number) => number) => new Float64Array(1000).map((_, row) => value(row));

it("finds each row's first equal as a comparison of every pair does", () => {
  const cell = fc.constantFrom(0, 1, 0.1, -1, 1e300, NaN);
  const property = fc.property(
    fc.array(fc.tuple(cell, cell, cell), { minLength: 1, maxLength: 80, size: 'max' }),
    (rows) => {
      const columns = [0, 1, 2].map((i) => Float64Array.from(rows, (row) => row[i]));
      expect([...firstEqualRows(columns)]).toEqual(
        rows.map((row) => rows.findIndex((other) => other.join() === row.join())),
      );
    },
  );
  fc.assert(property);
});

it('takes repeated measurements for copies, and rows that a few levels make equal for none', () => {
  const labels = column((row) => row % 2);
  const measured = [1, 2].map((seed) => column((row) => uniformAt(seed, row % 250)));
  expect(findCopies(measured, labels, 0.01)?.count).toBe(750);
  const levels = [1, 2, 3].map((seed) => column((row) => Math.floor(4 * uniformAt(seed, row))));
  expect(findCopies(levels, labels, 0.01)).toBeUndefined();
});

it('tells a column that holds the label from one that does not, also in a file sorted by the label', () => {
  const labels = column((row) => Math.floor(row / 250));
  const agreement = neighbourAgreement(
    { task: 'multiclass', classCount: 4, labels, length: 1000 },
    allRows(1000),
  );
  expect(agreement.of(column((row) => [7, NaN, 2, 5][labels[row]]))).toBe(1);
  expect(Math.abs(agreement.of(column((row) => row % 2)))).toBeLessThan(0.1);
});
