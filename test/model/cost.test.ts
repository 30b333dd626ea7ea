import { estimateCost } from '../../src/model/cost';
import type { ModelFile } from '../../src/model/model-file';

it('counts each class towards the cost of a row, since the answer has a probability for each', () => {
  const sum = { intercept: 0, terms: [], trees: [] };
  const perRow = (classes: number) =>
    estimateCost({
      features: [{ name: 'x', kind: 'number' }],
      predictor: { link: 'softmax', ...sum, perClass: Array(classes).fill(sum) },
    } as ModelFile).perRow;
  expect(perRow(300)).toBeGreaterThan(50 * perRow(3));
});
