import fc from 'fast-check';
import { allRows, type Examples } from '../../src/ml/frame';
import { holdFold } from '../../src/ml/validation/partition';

it('holds each row in exactly one fold, and gives every fold its share of each class', () => {
  const property = fc.property(
    fc.array(fc.nat(1), { maxLength: 80 }),
    fc.integer({ min: 2, max: 7 }),
    fc.nat(),
    (classes, folds, seed) => {
      const examples: Examples = {
        task: 'binary',
        features: [],
        columns: [],
        labels: Uint8Array.from(classes),
        length: classes.length,
      };
      const rows = allRows(classes.length).filter((row) => row % 5 > 0);
      const ones = (selection: Uint32Array) => selection.filter((row) => classes[row]).length;
      const splits = Array.from({ length: folds }, (_, fold) => holdFold(examples, rows, folds, fold, seed));
      expect(splits.flatMap(({ held }) => [...held]).sort((a, b) => a - b)).toEqual([...rows]);
      for (const { fit, held } of splits) {
        expect([...fit]).toEqual([...rows].filter((row) => !held.includes(row)));
        expect(Math.abs(ones(held) - ones(rows) / folds)).toBeLessThanOrEqual(1);
      }
    },
  );
  fc.assert(property);
});
