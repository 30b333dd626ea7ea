import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { loadModel } from '../../src';
import { builtFile } from '../../src/common/package-info';

const stump = {
  feature: [1, -1, -1],
  threshold: [0, 0, 0],
  levels: [[1], null, null],
  missingLeft: [false, false, false],
  left: [1, 0, 0],
  right: [2, 0, 0],
  value: [0, 100, 200],
  weight: [4, 1, 3],
  gain: [1, 0, 0],
};
const file = (tree = {}, rest = {}) => ({
  format: 'tipjar-model',
  formatVersion: 1,
  recipe: 'table',
  algorithm: 'written-by-hand',
  task: 'regression',
  target: 'y',
  features: [
    { name: 'x', kind: 'number' },
    { name: '__proto__', kind: 'category', levels: ['constructor', '2'] },
  ],
  predictor: {
    link: 'identity',
    intercept: 1,
    terms: [{ kind: 'number', feature: 0, coefficient: 2, fill: 5, mean: 10 }],
    trees: [{ ...stump, ...tree }],
  },
  ...rest,
});
const row = (x: unknown, category: unknown) =>
  Object.fromEntries([
    ['x', x],
    ['__proto__', category],
  ]);

it('scores a model written by hand as its format says, alone and in bulk', () => {
  const model = loadModel(JSON.stringify(file()));
  const cells = fc.tuple(
    fc.option(fc.integer({ min: -1000, max: 1000 })),
    fc.constantFrom('constructor', 2, '2.0', 'toString', null),
  );
  fc.assert(
    fc.property(fc.array(cells, { maxLength: 40, size: 'max' }), (rows) => {
      const { predictions } = model.predict(rows.map(([x, category]) => row(x, category)));
      expect(predictions).toEqual(
        rows.map(([x, category]) => ({ value: 1 + 2 * (x ?? 5) + (Number(category) === 2 ? 100 : 200) })),
      );
    }),
  );
});

it('explains under any name', () => {
  const [{ baseValue, contributions }] = loadModel(file()).predict([row(7, 2)], {
    explain: true,
  }).predictions;
  expect([baseValue, ...Object.entries(contributions)]).toEqual([1 + 10 + 175, ['x', 4], ['__proto__', -75]]);
});

it('names the row and the field that it cannot read', () => {
  expect(() => loadModel(file()).predict([row(1, 2), row('ten', 2)])).toThrow(
    'Row 1: "x": "ten" is not a number.',
  );
});

it.each([
  ['a cycle', file({ left: [0, 0, 0] }), /child/],
  ['a shared child', file({ left: [2, 0, 0] }), /parent/],
  ['a feature that is not there', file({ feature: [9, -1, -1] }), /does not fit/],
  ['a level that is not there', file({ levels: [[2], null, null] }), /does not fit/],
  ['arrays of different lengths', file({ value: [0] }), /length/],
  ['a fraction for a child', file({ left: [1, 0.5, 0] }), /trees\.0\.left\.1: /],
  ['a feature below a leaf', file({ feature: [1, -2, -1] }), /trees\.0\.feature\.1: /],
  ['text for a level', file({ levels: [['1'], null, null] }), /trees\.0\.levels\.0\.0: /],
  ['a number for a flag', file({ missingLeft: [false, 0, false] }), /trees\.0\.missingLeft\.1: /],
  ['an infinite value', file({ value: [0, 1, Infinity] }), /trees\.0\.value\.2: /],
  ['a negative weight', file({ weight: [4, -1, 3] }), /trees\.0\.weight\.1: /],
  ['no array of gains', file({ gain: 0 }), /trees\.0\.gain: /],
  ['a newer format', file({}, { formatVersion: 4 }), /Upgrade tipjar/],
  ['an unknown recipe', file({}, { recipe: 'boats' }), /"boats"/],
])('refuses a file with %s', (_, broken, cause) => {
  expect(() => loadModel(broken)).toThrow(cause);
});

it('is not changed by later changes to the object that it was loaded from', () => {
  const value = [...stump.value];
  const model = loadModel(file({ value }));
  value.fill(0);
  expect(model.predict([row(0, 2)]).predictions).toEqual([{ value: 101 }]);
});

it('loads no Nest, DuckDB or Azure SDK', () => {
  const script = `require(process.argv[1]).loadModel(process.argv[2]).predict([]); console.log(Object.keys(require.cache).join('\\n'))`;
  const loaded = execFileSync(
    process.execPath,
    ['-e', script, builtFile('index.js'), JSON.stringify(file())],
    { encoding: 'utf8' },
  );
  expect(loaded).toContain('decoder.js');
  expect(loaded).not.toMatch(/@nestjs|@duckdb|@azure|fastify/);
});
