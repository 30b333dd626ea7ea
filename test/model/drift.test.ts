import { driftReference } from '../../src/jobs/training/drift-reference';
import { toSource } from '../../src/jobs/training/sources';
import { allRows } from '../../src/ml/frame';
import { createRandom, type Random } from '../../src/ml/random';
import { histogramOf } from '../../src/model/drift';
import { appendCounts, DriftCounter } from '../../src/model/drift-counter';
import { reportDrift, type DriftReference } from '../../src/model/drift-report';
import type { ModelFile } from '../../src/model/model-file';

const RUNS = 100;
type Draw = (random: Random) => number;
interface Generated {
  draw: Draw;
  levels?: number;
}

const flag = (share: number): Generated => ({ draw: (random) => Number(random() < share) });
const category = (levels: number, skew = 1): Generated => ({
  levels,
  draw: (random) => Math.floor(levels * random() ** skew),
});
const uniform: Generated = { draw: (random) => random() };
const skewed: Generated = { draw: (random) => Math.floor(1 / (1 - random()) ** 2) };
const gappy: Generated = { draw: (random) => (random() < 0.03 ? NaN : Math.round(30 * random()) / 10) };

/** Makes a reference as a training does, from a table of which a share is held out, and reports on live rows. */
function drift(
  table: Generated[],
  rows: number,
  live: Generated[],
  liveRows: number,
  seed: number,
  testShare = 0.25,
) {
  const random = createRandom(seed);
  const cut = Math.round((1 - testShare) * rows);
  const [training, test] = [allRows(rows).subarray(0, cut), allRows(rows).subarray(cut)];
  const column = (length: number, { draw }: Generated) => Float64Array.from({ length }, () => draw(random));
  const sources = table.map((each, i) => {
    const levels = each.levels && Array.from({ length: each.levels }, (_, code) => String(code));
    return toSource({ name: `x${i}`, values: column(rows, each), levels }, training, {
      isDatetime: false,
      readsText: false,
      keepsLevels: true,
    });
  });
  const scored = (own: Uint32Array) => ({
    rows: own,
    labels: new Float64Array(),
    scores: column(own.length, uniform),
  });
  const distribution = driftReference(
    {} as ModelFile,
    { sources, training, test },
    scored(test),
    scored(training),
  );
  const columns = sources.map(({ input }, i) => {
    if (input.kind === 'number') return column(liveRows, live[i]);
    const codes = new Map(input.levels.map((level, code) => [Number(level), code]));
    return column(liveRows, live[i]).map((level) => codes.get(level) ?? NaN);
  });
  const counter = new DriftCounter(distribution);
  counter.countColumns(columns, column(liveRows, uniform), new Map());
  const inputs = sources.map(({ input }) => ({
    levelCount: input.kind === 'category' ? input.levels.length : undefined,
  }));
  return reportDrift({ distribution, inputs, split: { trainingRows: cut } }, counter.counted);
}

const shareOfRuns = (holds: (seed: number) => boolean) =>
  Array.from({ length: RUNS }, (_, seed) => seed).filter(holds).length / RUNS;

const tables: [string, Generated[], rows: number][] = [
  ['a small table', [uniform, uniform, gappy, flag(0.5), category(4), category(12)], 120],
  ['skewed columns', [skewed, skewed, gappy, category(30, 4)], 400],
  ['rare events', [flag(0.002), flag(0.01), flag(0.02), flag(0.99), category(6, 12)], 600],
  ['many levels', [category(500), category(100), category(40), category(2000, 3)], 1000],
  ['40 columns', Array(40).fill(gappy), 300],
];

describe.each(tables)('%s', (_name, table, rows) => {
  it.each([
    [200, 0.25],
    [2000, 0.25],
    [1000, 0],
  ])(
    'raises a false alarm in at most one run of 20, on %d live rows with %d held out',
    (liveRows, testShare) => {
      const alarms = shareOfRuns((seed) => {
        const { features, prediction } = drift(table, rows, table, liveRows, seed, testShare);
        return [...features, prediction].some(({ status }) => status !== 'stable');
      });
      expect(alarms).toBeLessThanOrEqual(0.05);
    },
  );

  it.each([
    [0.35, 0.65],
    [0.95, 0.65],
    [0.02, 0.32],
  ])('finds in at least 19 runs of 20 that a flag has gone from %d to %d', (before, after) => {
    const isFound = (seed: number) =>
      drift([flag(before), ...table], rows, [flag(after), ...table], 500, seed).features[0].status ===
      'drifted';
    expect(shareOfRuns(isFound)).toBeGreaterThanOrEqual(0.95);
  });
});

const statusOf = (before: Draw, after: Draw) =>
  drift([{ draw: before }], 2000, [{ draw: after }], 1000, 1).features[0].status;
const tenths: Draw = (random) => [0.1, 0.2, 0.3, 0.7][Math.floor(4 * random())];
const narrowed: Draw = (random) => Math.fround(tenths(random));

it.each<[string, Draw, Draw, string]>([
  ['tenths that have been through float32', tenths, narrowed, 'stable'],
  ['tenths, where training had them as float32', narrowed, tenths, 'stable'],
  ['a flag that falls from 95% to 20%', flag(0.95).draw, flag(0.2).draw, 'drifted'],
  ['a flag that was always set', flag(1).draw, flag(0.5).draw, 'drifted'],
  ['a code below the usual value', flag(0.05).draw, (random) => -Number(random() < 0.3), 'drifted'],
  ['the next large whole number', (random) => 20240101 + Number(random() < 0.1), () => 20240102, 'drifted'],
])('judges %s', (_name, before, after, expected) => {
  expect(statusOf(before, after)).toBe(expected);
});

it('finds new levels in a column of many', () => {
  const others = { levels: 1000, draw: (random: Random) => 500 + category(500).draw(random) };
  expect(drift([category(500)], 1000, [others], 500, 1).features[0].status).toBe('drifted');
});

it('allows for unseen levels in a reference of format 2, which has the training rows and no count of them', () => {
  const random = createRandom(1);
  const draw = () => Math.floor(500 * random());
  const shops = Array.from({ length: 750 }, draw);
  const levels = [...new Set(shops)];
  const codes = (values: number[]) =>
    Float64Array.from(values, (shop) => (levels.includes(shop) ? levels.indexOf(shop) : NaN));
  const histogram = {
    ...histogramOf({ name: 'shop', kind: 'category', levels: levels.map(String) }, codes(shops)),
    rows: undefined,
  };
  const prediction = histogramOf({ name: 'prediction', kind: 'number' }, new Float64Array(750));
  const reference: DriftReference = {
    distribution: { features: [histogram], prediction },
    inputs: [{ levelCount: levels.length }],
    split: { trainingRows: 750 },
  };
  const counter = new DriftCounter(reference.distribution);
  counter.countColumns([codes(Array.from({ length: 1000 }, draw))], new Float64Array(1000), new Map());
  expect(reportDrift(reference, counter.counted).features[0].status).toBe('stable');
});

it('keeps the shares of a large file, of which it bins a sample', () => {
  const values = Float64Array.from({ length: 200_000 }, (_, row) => Number(row >= 150_000));
  const histogram = histogramOf({ name: 'x', kind: 'category', levels: ['a', 'b'] }, values);
  const counter = new DriftCounter({ features: [histogram], prediction: histogram });
  counter.countColumns([values], values, new Map([[0, 'unreadable']]));
  expect(counter.counted.rows).toBe(199_999);
  expect(counter.counted.counts[0][1] / 50_000).toBeCloseTo(1, 3);
});

it('halves the older counts at every 100,000 rows', () => {
  expect(appendCounts({ rows: 99_000, counts: [[99_000, 0]] }, { rows: 2000, counts: [[0, 2000]] })).toEqual({
    rows: 101_000,
    counts: [[49_500, 2000]],
  });
});
