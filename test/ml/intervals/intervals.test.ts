import { allRows } from '../../../src/ml/frame';
import { calibrateInterval } from '../../../src/ml/intervals/conformal';
import { compileScorer } from '../../../src/ml/scoring/scorer';
import { trainModel } from '../../../src/ml/training/train';
import { parseModelFile } from '../../../src/model/model-file';
import { examplesOf, generateTrips } from '../generated-trips';
import { intervalsOn } from './coverage';

const trips = generateTrips(80_000);
const examples = examplesOf(trips, 'tip_amount');

function train(algorithm: string, size: number, interval?: number) {
  const plan = { algorithm, params: { maxIter: 15 }, interval, seed: 3 };
  return trainModel({ examples, rows: trips.train.subarray(0, size), plan, threads: 1 });
}

describe('a prediction interval', () => {
  it.each([
    ['gradient-boosting', 7500],
    ['gradient-boosting', 60_000],
    ['linear-regression', 7500],
    ['linear-regression', 60_000],
  ])('of %s on %i rows covers card trips, and widens with the fare', async (algorithm, size) => {
    const trained = await train(algorithm, size, 0.8);
    const card = intervalsOn(trips, trained, 'CRD');
    expect(card.coverage).toBeGreaterThanOrEqual(0.77);
    expect(card.coverage).toBeLessThanOrEqual(0.84);
    expect(card.holdPrediction && intervalsOn(trips, trained, 'CSH').holdPrediction).toBe(true);
    const [short, airport] = [5, 52].map((fare) =>
      intervalsOn(trips, trained, 'CRD', (other) => other === fare),
    );
    expect(airport.width).toBeGreaterThan(3 * short.width);
    const { predictor, interval } = trained;
    const file = {
      format: 'tipjar-model',
      formatVersion: 1,
      recipe: 'taxi',
      task: 'regression',
      target: 'tip_amount',
    };
    expect(
      parseModelFile({ ...file, algorithm, features: examples.features, predictor, interval }).interval,
    ).toEqual(interval);
  });

  it("holds the cash trips' tips of 0 for a forest too", async () => {
    const plan = {
      algorithm: 'random-forest',
      params: { numTrees: 7, featureSubsetStrategy: 'all' },
      interval: 0.8,
      seed: 3,
    };
    const trained = await trainModel({ examples, rows: trips.train.subarray(0, 7500), plan, threads: 1 });
    expect(intervalsOn(trips, trained, 'CSH').coverage).toBeGreaterThan(0.77);
  });

  it('is as wide for a trip with no payment type as for one by card', async () => {
    const { above } = (await train('gradient-boosting', 7500, 0.8)).interval!;
    const reach = (payment: number) =>
      compileScorer(examples.features, above).scoreRow(Float64Array.of(payment, 0, 12, 600, 2, 10));
    expect(reach(NaN)).toBe(reach(0));
    expect(reach(NaN)).toBeGreaterThan(3 * reach(1));
  });

  it.each([0.5, 0.95])('follows a coverage of %d', async (coverage) => {
    const trained = await train('gradient-boosting', 10_000, coverage);
    expect(Math.abs(intervalsOn(trips, trained, 'CRD').coverage - coverage)).toBeLessThan(0.03);
  });

  it('costs a small dataset none of its rows', async () => {
    expect((await train('linear-regression', 500, 0.8)).predictor).toEqual(
      (await train('linear-regression', 500)).predictor,
    );
  });

  it.each([
    [-9, [-8, 8]],
    [1, [0, 17]],
    [-19, [-17, 0]],
  ])(
    'spans 16 of the 20 gaps between 19 residuals from %i, on the side of the prediction',
    (first, offsets) => {
      const residuals = Float64Array.from({ length: 19 }, (_, i) => first + i);
      const { below, above } = calibrateInterval(examples, allRows(19), residuals, 0.8, 1);
      expect([below, above].map(({ trees }) => trees[0].value[0])).toEqual(offsets);
    },
  );

  it('says how many rows a coverage needs', async () => {
    await expect(train('linear-regression', 50, 0.99)).rejects.toThrow(/at least 199 rows.*there are 50/);
  });
});
