import fc from 'fast-check';
import { toOnnx } from '../../src/model/exports/onnx/to-onnx';
import { type Branch, flatten } from '../../src/model/imports/spark/tree-builder';
import type { Feature } from '../../src/ml/frame';
import type { Predictor, Term } from '../../src/ml/predictor';
import { parseModelFile } from '../../src/model/model-file';
import { type Row } from '../../src/model/row-source';
import { expectAgreement, scoreHere } from '../support/outputs';
import { hardRows, runOnnx } from './onnx-rows';
import { SETUP_MS } from './python';

const levelName = (level: number) => (level % 2 ? String(level) : `é ${level}`);
const category = (name: string, count: number): Feature => ({
  name,
  kind: 'category',
  levels: Array.from({ length: count }, (_, level) => levelName(level)),
});
const features: Feature[] = [
  { name: 'constant_7', kind: 'number' },
  { name: 'größe in m', kind: 'number' },
  category('none', 0),
  category('few', 3),
  category('a word of bits', 70),
  category('thousands', 3000),
];

const amount = fc.integer({ min: -3000, max: 3000 }).map((thousandths) => thousandths / 1000);
const levelsOf = (feature: Feature) => (feature.kind === 'category' ? [...feature.levels.keys()] : null);

function branches(depth: number): fc.Arbitrary<Branch> {
  const leaf = fc.record({ value: amount, weight: fc.constant(1) });
  if (depth === 0) return leaf;
  const child = branches(depth - 1);
  const split = fc
    .record({
      feature: fc.nat(features.length - 1),
      threshold: amount,
      missingLeft: fc.boolean(),
      left: child,
      right: child,
    })
    .chain((node) =>
      fc.tuple(fc.integer({ min: 1, max: 40 }), fc.nat(40)).map(([period, kept]) => {
        const levels = levelsOf(features[node.feature])?.filter((level) => level % period < kept) ?? null;
        return { ...node, levels, threshold: levels ? 0 : node.threshold, gain: 0 };
      }),
    );
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: split, weight: 5 });
}

const term = fc.tuple(fc.nat(features.length - 1), amount, amount).map(([feature, a, b]): Term => {
  const coefficients = levelsOf(features[feature])?.map((level) => Math.sin(level + a));
  return coefficients
    ? { kind: 'category', feature, coefficients, missing: b, mean: 0 }
    : { kind: 'number', feature, coefficient: a, fill: b, mean: 0 };
});

const predictors = (link: Predictor['link']) =>
  fc.record({
    link: fc.constant(link),
    intercept: amount,
    terms: fc.array(term, { maxLength: 3 }),
    trees: fc.array(branches(4).map(flatten), { maxLength: 3 }),
  });

const head = {
  format: 'tipjar-model',
  formatVersion: 1,
  recipe: 'table',
  algorithm: 'generated',
  target: 'y',
  features,
};
const interval = fc.record({
  coverage: fc.constant(0.8),
  below: predictors('identity'),
  above: predictors('identity'),
});
const models = fc
  .oneof(
    fc.record({ task: fc.constant('binary'), predictor: predictors('logit'), threshold: fc.constant(0.3) }),
    fc.record({ task: fc.constant('regression'), predictor: predictors('identity'), interval }),
  )
  .map((fitted) => parseModelFile({ ...head, ...fitted }));

const ordinary: Row[] = Array.from({ length: 150 }, (_, row) =>
  Object.fromEntries(
    features.map((feature, i) => [
      feature.name,
      feature.kind === 'number'
        ? 3 * Math.sin(row + i)
        : (feature.levels[(row * 101) % feature.levels.length] ?? 'x'),
    ]),
  ),
);

jest.setTimeout(SETUP_MS);

describe('ONNX Runtime, on generated models', () => {
  it('agrees on any mix of terms, trees and sets of levels', async () => {
    const cases = fc
      .sample(models, 40)
      .map((file) => ({ file, rows: [...ordinary, ...hardRows(file, ordinary)] }));
    const answers = await runOnnx(cases.map(({ file, rows }) => ({ onnx: toOnnx(file), rows })));
    cases.forEach(({ file, rows }, i) =>
      expectAgreement(scoreHere(file, rows), answers[i], 1e-5, file.threshold),
    );
  });

  it('loads a deep tree whose every split lists half of thousands of levels', async () => {
    const feature = features.length - 1;
    let root: Branch = { value: -1, weight: 1 };
    for (let depth = 1; depth <= 30; depth++) {
      const levels = levelsOf(features[feature])!.filter((level) => Math.sin(level * depth) > 0.1);
      root = {
        feature,
        threshold: 0,
        levels,
        missingLeft: false,
        gain: 0,
        left: { value: depth, weight: 1 },
        right: root,
      };
    }
    const predictor = { link: 'identity', intercept: 0, terms: [], trees: [flatten(root)] };
    const file = parseModelFile({ ...head, task: 'regression', predictor });
    const rows = levelsOf(features[feature])!.map((level) => ({
      ...ordinary[0],
      thousands: levelName(level),
    }));
    expect(await runOnnx([{ onnx: toOnnx(file), rows }])).toEqual([scoreHere(file, rows)]);
  });

  it('finds a whole number written as a float, and renames an output that a feature shadows', async () => {
    const file = parseModelFile({
      ...head,
      task: 'regression',
      features: [{ name: 'value', kind: 'category', levels: ['2', '3'] }],
      predictor: {
        ...{ link: 'identity', intercept: 1, trees: [] },
        terms: [{ kind: 'category', feature: 0, coefficients: [20, 30], missing: -1, mean: 0 }],
      },
    });
    const rows = ['2', '2.0', '3', '4', null].map((value) => ({ value }));
    expect(
      await runOnnx([
        { onnx: toOnnx(file), rows },
        { onnx: toOnnx(file), rows: [] },
      ]),
    ).toEqual([{ value_: [21, 21, 31, 0, 0] }, { value_: [] }]);
  });
});
