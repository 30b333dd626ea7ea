import {
  checkAgainstMean,
  checkLiveRows,
  judgedRows,
  statusOf,
  type JudgedModel,
} from '../../src/ml/monitoring/live-status';
import { createRandom, type Random } from '../../src/ml/random';

const RUNS = 200;
const normal = (random: Random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
function poisson(random: Random, mean: number) {
  let count = 0;
  for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
  return count;
}

/** A generated row's label and scores. `factor` multiplies the error, or the rate of a rare event. */
type Draw = (random: Random, factor: number) => [label: number, ...scores: number[]];

const regression: JudgedModel = { task: 'regression' };
const even: Draw = (random, factor) => [50 + factor * normal(random), 50];
const skewed: Draw = (random, factor) => [20 + factor * (Math.exp(normal(random)) - Math.exp(0.5)), 20];
const heavy: Draw = (random, factor) => [(factor * normal(random)) / Math.sqrt(-Math.log(1 - random())), 0];
const counts: Draw = (random, factor) => [poisson(random, 0.2 * factor), 0.2];
const event =
  (rate: number): Draw =>
  (random, factor) => {
    const probability = rate * (0.5 + random());
    return [Number(random() < factor * probability), probability];
  };
const manyClasses: Draw = (random, factor) => [
  random() < 0.19 * factor ? 1 + Math.floor(19 * random()) : 0,
  0.81,
  ...Array(19).fill(0.01),
];

function sample({ task }: JudgedModel, draw: Draw, random: Random, length: number, factor = 1) {
  const rows = Array.from({ length }, () => draw(random, factor));
  return judgedRows(
    task,
    Float64Array.from(rows, ([label]) => label),
    Float64Array.from(rows.flatMap((row) => row.slice(1))),
  );
}

/** The share of runs that end in each status. A regression also has 80% intervals, whose coverage stays. */
function simulate(model: JudgedModel, draw: Draw, testRows: number, outcomes: number, factor: number) {
  const shares = { 'as-tested': 0, worse: 0, better: 0 };
  for (let run = 0; run < RUNS; run++) {
    const random = createRandom(run);
    const covered = (rows: number) => ({
      rows,
      share: Array.from({ length: rows }, random).filter((u) => u < 0.8).length / rows,
    });
    const coverage =
      model === regression ? { level: 0.8, live: covered(outcomes), test: covered(testRows) } : undefined;
    const [live, test] = [
      sample(model, draw, random, outcomes, factor),
      sample(model, draw, random, testRows),
    ];
    shares[statusOf(checkLiveRows(model, live, test, coverage))] += 1 / RUNS;
  }

  return shares;
}

const tables: [string, JudgedModel, Draw, testRows: number, outcomes: number][] = [
  ['a small table', regression, even, 50, 100],
  ['few outcomes', regression, even, 250, 40],
  ['skewed errors', regression, skewed, 100, 100],
  ['errors with no variance', regression, heavy, 250, 200],
  ['counts that are mostly 0', { task: 'regression', loss: { name: 'poisson' } }, counts, 600, 600],
  ['a common event', { task: 'binary' }, event(0.2), 300, 300],
  ['an event of 2%', { task: 'binary' }, event(0.02), 3000, 3000],
  ['20 classes', { task: 'multiclass' }, manyClasses, 250, 250],
];

describe.each(tables)('%s', (_name, model, draw, testRows, outcomes) => {
  it.each([
    [testRows, outcomes],
    [25, 30],
    [40, 500],
    [500, 30],
  ])('raises a false alarm in at most one run of 20, with %d test rows and %d outcomes', (tested, live) => {
    expect(simulate(model, draw, tested, live, 1)['as-tested']).toBeGreaterThanOrEqual(0.95);
  });

  it('raises an alarm in at least 19 runs of 20 once the error has doubled', () => {
    expect(simulate(model, draw, testRows, outcomes, 2).worse).toBeGreaterThanOrEqual(0.95);
  });
});

const random = createRandom(1);
const failed = (checks: ReturnType<typeof checkLiveRows>) =>
  checks.filter(({ status }) => status === 'worse').map(({ check }) => check);

it.each([1e6, 1e300, -1e6])('lets no outcome of %d hide the others, or raise an alarm alone', (huge) => {
  const test = sample(regression, even, random, 250);
  const statuses = [1, 2].map((factor) => {
    const live = sample(regression, even, random, 100, factor);
    live.labels[0] = huge;
    return [
      checkLiveRows(regression, live, test),
      checkAgainstMean(regression, live, { meanLoss: 1, rows: 250 }),
    ].map(statusOf);
  });
  expect(statuses).toEqual([
    ['as-tested', 'as-tested'],
    ['worse', 'worse'],
  ]);
});

it('does not take 40 outcomes without a rare event for an improvement', () => {
  expect(simulate({ task: 'binary' }, event(0.02), 1000, 40, 0).better).toBe(0);
});

it('finds a halved error better, and one that is 4% larger of no account, however many rows show it', () => {
  const test = sample(regression, even, random, 50_000);
  const [halved, larger] = [0.5, 1.04].map((factor) =>
    checkLiveRows(regression, sample(regression, even, random, 50_000, factor), test),
  );
  expect([halved, larger].map(statusOf)).toEqual(['better', 'as-tested']);
  expect(larger[0].live).toBeGreaterThan(larger[0].plausible[1]);
});

it('names a bias, and intervals that hold too few rows, each with its size', () => {
  const [live, test] = [0, 1].map(() => sample(regression, even, random, 20_000));
  const coverage = { level: 0.8, live: { share: 0.7, rows: 1000 }, test: { share: 0.8, rows: 1000 } };
  const shifted = checkLiveRows(
    regression,
    { ...live, labels: live.labels.map((label) => label + 0.35) },
    test,
  );
  const narrow = checkLiveRows(regression, live, test, coverage);
  expect([failed(shifted), failed(narrow)]).toEqual([['bias'], ['coverage']]);
  expect(shifted.at(-1).difference).toBeCloseTo(-0.35, 1);
  // Two shares near 0.75, of 1,000 rows each, differ with a standard error of 0.0194.
  expect(narrow.at(-1).plausible[0]).toBeCloseTo(0.8 - 2.576 * 0.0194, 2);
});
