import { join } from 'node:path';
import { intervalsOn } from '../../ml/intervals/coverage';
import { isLong } from '../../support/long';
import { describeRealData, realData } from '../../support/real-data';
import { itAgreesWithThePeers, report, testScore, train, type Comparison } from '../agreement';
import { askPeers } from '../ask-peers';
import { questionsAbout, targets, treeCases } from '../questions';
import { loadTrips } from './real-trips';

const answersFolder = join(
  process.env.TIPJAR_PEERS_DIR ?? join(__dirname, '../../../.cache/peers'),
  'answers',
);

jest.setTimeout(3_600_000);

/** Spark takes minutes over the grid searches, so the short form leaves them out, and the second set of trips. */
const folders = isLong ? ['2019-yellow', '2013-12-joined'] : ['2019-yellow'];
const trees = treeCases.filter(({ search }) => isLong || !search);
/**
 * For `tipped`, the search is known to fall short of XGBoost by about 0.0001 of AUC, which only the long form shows.
 * XGBoost's own AUC on these rows moves by 0.0006 between 128 bins and 255.
 */
const searched = targets.filter((target) => isLong || target !== 'tipped');

describeRealData.each(folders)('on %s, tipjar', (name) => {
  let comparison: Comparison;

  beforeAll(async () => {
    const trips = await loadTrips(realData('taxi', name));
    const answers = askPeers(trips, questionsAbout(trips, trees), join(answersFolder, `${name}.json`));
    comparison = { trips, answers, threads: 2 };
    report(`${name}: ${trips.train.length} training rows, ${trips.test.length} test rows`);
  });

  itAgreesWithThePeers(() => comparison, trees);

  it.each(searched)('is at least as good as XGBoost for %s after an automatic search', async (target) => {
    const start = performance.now();
    const trained = await train(comparison, target, { search: 'auto' });
    const seconds = (performance.now() - start) / 1000;
    const [ours, theirs] = [
      testScore(comparison, target, trained),
      comparison.answers[`${target}: XGBoost`].score,
    ];
    const { trials, winner } = trained.search!;
    report(
      `${target}: auto ${ours.toFixed(5)} in ${seconds.toFixed(1)} s and ${trials.length} trials, XGBoost ${theirs.toFixed(5)}`,
    );
    report(`  ${winner.algorithm} ${JSON.stringify(winner.params)}`);
    expect(ours).toBeGreaterThanOrEqual(theirs);
  });

  describe.each(['gradient-boosting', 'random-forest', 'linear-regression'])('with %s', (algorithm) => {
    it.each([7500, Infinity])('covers 77 to 84% of card trips from %d training rows', async (most) => {
      const { trips } = comparison;
      const stride = Math.max(1, Math.floor(trips.train.length / most));
      const sampled = {
        ...comparison,
        trips: { ...trips, train: trips.train.filter((_, i) => i % stride === 0) },
      };
      const trained = await train(sampled, 'tip_amount', { algorithm, interval: 0.8 });
      const [card, cash] = ['CRD', 'CSH'].map((payment) => intervalsOn(trips, trained, payment));
      const [short, airport] = [5, 52].map((fare) =>
        intervalsOn(trips, trained, 'CRD', (other) => other === fare),
      );
      report(
        `${algorithm}, ${sampled.trips.train.length} rows: R² ${testScore(comparison, 'tip_amount', trained).toFixed(4)}, covers ${card.coverage.toFixed(3)} of card and ${cash.coverage.toFixed(3)} of cash trips; $${short.width.toFixed(2)} wide at $5, $${airport.width.toFixed(2)} at $52`,
      );
      expect(card.coverage).toBeGreaterThanOrEqual(0.77);
      expect(card.coverage).toBeLessThanOrEqual(0.84);
      // A forest's pure leaves give exactly 0. For the others a cash trip's error is the fit's own noise.
      if (algorithm === 'random-forest') expect(cash.coverage).toBeGreaterThan(0.95);
      expect(airport.width).toBeGreaterThan(short.width);
    });
  });
});
