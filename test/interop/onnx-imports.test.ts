import { toOnnx } from '../../src/model/exports/onnx/to-onnx';
import { parseModelFile } from '../../src/model/model-file';
import type { Row } from '../../src/model/row-source';
import { importCase, recordedBoosters } from '../support/booster-cases';
import { scoreHere } from '../support/outputs';
import { runOnnx } from './onnx-rows';
import { SETUP_MS } from './python';

jest.setTimeout(SETUP_MS);

it("gives an imported booster's own answers", async () => {
  const cases = recordedBoosters();
  const outputs = await runOnnx(
    cases.map((each) => {
      const { model } = importCase(each);
      const named = (row: object): Row =>
        Object.fromEntries(Object.values(row).map((cell, i) => [model.features[i].name, cell]));
      return { onnx: toOnnx(model), rows: each.rows.map(named) };
    }),
  );
  cases.forEach(({ name, scores }, i) => {
    const { probabilities, probability, value } = outputs[i];
    const close = scores.flat().map((score) => expect.closeTo(score, 4) as number);
    expect([name, (probabilities ?? probability ?? value).flat()]).toEqual([name, close]);
  });
});

it('reads missing codes, hours and truth values as the decoder does', async () => {
  const file = parseModelFile({
    ...{
      format: 'tipjar-model',
      formatVersion: 2,
      recipe: 'table',
      algorithm: 'generated',
      task: 'regression',
      target: 'y',
    },
    features: [
      { name: 'time', kind: 'number' },
      { name: 'flag', kind: 'category', levels: ['no', 'yes'] },
    ],
    notations: [
      { column: 'time', missing: ['-999'], clockHours: true },
      { column: 'flag', boolean: true },
    ],
    predictor: {
      ...{ link: 'identity', intercept: 0, trees: [] },
      terms: [
        { kind: 'number', feature: 0, coefficient: 1, fill: 7, mean: 0 },
        { kind: 'category', feature: 1, coefficients: [0.25, 0.5], missing: 0, mean: 0 },
      ],
    },
  });
  const rows = [
    { time: -999, flag: 'True' },
    { time: 19, flag: '0' },
    { time: 1905, flag: 'yes' },
  ];
  const expected = { value: [7.5, 1900.25, 1905.5] };
  expect([scoreHere(file, rows), ...(await runOnnx([{ onnx: toOnnx(file), rows }]))]).toEqual([
    expected,
    expected,
  ]);
});
