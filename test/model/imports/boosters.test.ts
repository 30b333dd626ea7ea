import fc from 'fast-check';
import { TipjarError } from '../../../src/common/errors';
import { largestBelowAsSingle, previousDouble } from '../../../src/model/imports/boosters/floats';
import { parseUbjson } from '../../../src/model/imports/boosters/ubjson';
import { Model } from '../../../src/model/model';
import { expectSameAsLibrary, importBytes, recordedBoosters } from '../../support/booster-cases';

const cases = recordedBoosters();
const fileOf = (name: RegExp) => Buffer.from(cases.find((each) => name.test(each.name))!.model, 'base64');
const [xgboost, ubjson, lightgbm] = [
  /XGBoost 3.*json, names/,
  /XGBoost 3.*ubj, names/,
  /LightGBM.*names/,
].map(fileOf);
const changed = (file: Buffer, from: string | RegExp, to: string) =>
  Buffer.from(file.toString().replace(from, to));

it.each(cases)('answers and explains as its library does: $name', expectSameAsLibrary);

it("puts each double on the side where XGBoost's float32 comparison puts it", () => {
  fc.assert(
    fc.property(fc.float({ noNaN: true, noDefaultInfinity: true, min: Math.fround(-1e38) }), (limit) => {
      const threshold = largestBelowAsSingle(limit);
      expect([Math.fround(threshold) < limit, Math.fround(-previousDouble(-threshold)) < limit]).toEqual([
        true,
        false,
      ]);
    }),
    { numRuns: 2000 },
  );
});

it('stops at the best iteration and says so, unless all are asked for', () => {
  const file = fileOf(/XGBoost 3.*regression.*early_stopping/);
  const [best, all] = [importBytes(file), importBytes(file, { iterations: 'all' })];
  expect(best.model.predictor.trees.length).toBeLessThan(all.model.predictor.trees.length);
  expect([best.warnings, all.warnings]).toEqual([[expect.stringContaining('?iterations=all')], []]);
});

it.each<[string, Buffer, RegExp]>([
  ['a pickle', Buffer.from('\x80\x04\x95cos\nsystem\n', 'latin1'), /a pickle.*save_model/],
  ["XGBoost's old format", Buffer.from('binf\0\0\0?'), /old binary format/],
  ["XGBoost's dump", Buffer.from('[{ "nodeid": 0 }]'), /dump_model/],
  ["LightGBM's dump", Buffer.from('{"name":"tree","version":"v4"}'), /dump_model/],
  ['ranking in XGBoost', changed(xgboost, 'reg:squarederror', 'rank:ndcg'), /ranking objective "rank:ndcg"/],
  [
    'an unknown objective',
    changed(xgboost, 'reg:squarederror', 'survival:aft'),
    /objective "survival:aft". Fit it/,
  ],
  ['a linear booster', changed(xgboost, '"name":"gbtree"', '"name":"gblinear"'), /"gblinear"/],
  ['several targets', changed(xgboost, '"num_target":"1"', '"num_target":"3"'), /3 targets/],
  [
    'a billion features',
    changed(xgboost, /"num_feature":"4","num_target"/, '"num_feature":"1000000000","num_target"'),
    /TIPJAR_MAX_COLUMNS/,
  ],
  [
    'names that XGBoost cut short',
    changed(xgboost, '"values":[48,48', '"values":[-61,-87'),
    /"town".*\?categories=/,
  ],
  ['a tree with a loop', changed(xgboost, '"left_children":[1', '"left_children":[0'), /do not form a tree/],
  [
    'ranking in LightGBM',
    changed(lightgbm, 'objective=regression', 'objective=lambdarank'),
    /ranking objective/,
  ],
  ['a custom objective', changed(lightgbm, 'objective=regression\n', ''), /objective "custom"/],
  ['linear trees', changed(lightgbm, 'is_linear=0', 'is_linear=1'), /linear trees.*linear_tree=False/],
  ['a square root', changed(lightgbm, 'objective=regression', 'objective=regression sqrt'), /reg_sqrt/],
  ['a lost tree', changed(lightgbm, /Tree=1\n[^]*?(?=Tree=2)/, ''), /trees are missing/],
  [
    'a new field of a forest',
    changed(xgboost, '"tree_info"', '"bias":[1],"tree_info"'),
    /model.bias", which tipjar does not know/,
  ],
  ['a new field of a tree', changed(xgboost, '"split_type"', '"slopes":[1],"split_type"'), /trees.0.slopes"/],
  ['a new field in LightGBM', changed(lightgbm, 'is_linear=0', 'is_linear=0\nleaf_scale=2'), /"leaf_scale"/],
  ["a later format of LightGBM's", changed(lightgbm, 'version=v4', 'version=v5'), /"version=v5"/],
  ['vector leaves', changed(xgboost, '"size_leaf_vector":"1"', '"size_leaf_vector":"3"'), /multi_strategy/],
  [
    'expectiles',
    changed(xgboost, 'reg:squarederror', 'reg:expectileerror'),
    /"reg:expectileerror". Fit it with one of reg:/,
  ],
  [
    'a logistic base score of 0',
    changed(fileOf(/XGBoost 3.*binary, json/), /"base_score":"[^"]*"/, '"base_score":"[0E0]"'),
    /base_score of 0/,
  ],
  ['names that XGBoost 3.3 cut short', fileOf(/XGBoost 3\.3.*beyond ASCII/), /"place".*\?categories=/],
  [
    'a list that suits two columns',
    fileOf(/an unused category/),
    /does not show which columns.*\?categories=/,
  ],
  ['deep UBJSON', Buffer.from(`{i\x01a${'['.repeat(100_000)}`), /nested more than/],
  ['a huge UBJSON count', Buffer.from('{i\x01a[$Z#l\x7f\xff\xff\xff', 'latin1'), /runs past its end/],
])('refuses %s by name', (_, file, message) => expect(() => importBytes(file)).toThrow(message));

it.each([
  [{ features: ['a', 'b'] }, /4 features/],
  [{ classes: ['a', 'b'] }, /no classes/],
  [{ categories: [['city', ['a']]] }, /no feature "city"/],
  [{ categories: [['town', ['a']]] }, /"town" has 1 categories, but the model uses the code/],
])('refuses the options %j', (options, message) =>
  expect(() => importBytes(lightgbm, options as object)).toThrow(message),
);

it('warns of a file from a later release than was tested', () => {
  const later = changed(xgboost, /"version":\[[\d,]+\]/, '"version":[3,99,0]');
  expect(importBytes(later).warnings).toEqual([expect.stringContaining('XGBoost 3.99.0')]);
  expect(importBytes(fileOf(/XGBoost 3\.4.*json, names/)).warnings).toEqual([]);
});

it("reads UBJSON's typed and counted arrays", () => {
  const bytes = Buffer.from(
    '{i\x01a[$I#i\x02\x01\x00\xff\xffi\x01b[#i\x02TSi\x01xi\x01c[Zd\x3f\xc0\0\0]}',
    'latin1',
  );
  expect(parseUbjson(bytes)).toEqual({ a: [256, -1], b: [true, 'x'], c: [null, 1.5] });
});

describe.each(Object.entries({ xgboost, ubjson, lightgbm }))('a damaged file of %s', (_, file) => {
  function loadsOrIsRefused(bytes: Buffer): void {
    try {
      new Model(importBytes(bytes).model);
    } catch (error) {
      if (!(error instanceof TipjarError) && !/no booster/.test(String(error))) throw error;
    }
  }

  it('is refused wherever it is cut off among its trees', () => {
    const end = file.includes('end of trees') ? file.indexOf('end of trees') : file.length - 1;
    fc.assert(
      fc.property(
        fc.nat(end),
        (length) => void expect(() => importBytes(file.subarray(0, length))).toThrow(TipjarError),
      ),
    );
  });

  it('loads or is refused, whatever bytes are changed', () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('-019.e ')));
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.noBias(fc.nat(file.length - 1)), byte), { minLength: 1, maxLength: 3 }),
        (changes) => {
          const bytes = Buffer.from(file);
          for (const [at, value] of changes) bytes[at] = value;
          loadsOrIsRefused(bytes);
        },
      ),
      { numRuns: 1500 },
    );
  });
});
