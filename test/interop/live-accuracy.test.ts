import { readFileSync } from 'node:fs';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { describeRealData, realData } from '../support/real-data';
import { startService, type Service } from '../support/service';
import { ask, SETUP_MS } from './python';

jest.setTimeout(SETUP_MS);

const targets = { tipped: 'tipped', 'tip-amount': 'tip_amount' };
const monthFile = (month: number) =>
  readFileSync(realData('taxi', '2019-yellow', `2019-0${month}.csv`), 'utf8');

/** A month's paid trips by card or cash, each apart from its tip. */
function tripsOf(month: number) {
  const [header, ...lines] = monthFile(month)
    .trim()
    .split('\n')
    .map((line) => line.trim().split(','));
  return lines
    .map((cells) => Object.fromEntries(header.map((name, i) => [name, cells[i]])))
    .filter(
      (row) =>
        ['1', '2'].includes(row.payment_type) &&
        +row.fare_amount > 0 &&
        row.dropoff_datetime > row.pickup_datetime,
    )
    .map(({ tip_amount, ...row }, i) => ({
      row: { ...row, prediction_id: `${month}-${i}` },
      tip: Number(tip_amount),
    }));
}

describeRealData('live accuracy on later months of 2019', () => {
  let azurite: TestAzurite;
  const replicas: Service[] = [];
  const start = () =>
    startService({
      env: { AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString, TIPJAR_PREDICTION_LOG: 'true' },
    });
  afterAll(async () => {
    await Promise.all(replicas.map((replica) => replica.stop()));
    await azurite.close();
  });

  it("gives scikit-learn's metrics across two replicas and a restart", async () => {
    azurite = await startAzurite();
    replicas.push(await start(), await start());
    await replicas[0].upload('january', monthFile(1), { recipe: 'taxi' });
    for (const [model, target] of Object.entries(targets))
      await replicas[0].train({ model, target, dataset: 'january', params: { maxIter: 30 } });

    const pairs = { tips: [], amounts: [], probabilities: [], classes: [] };
    const report = (replica: number, trips: ReturnType<typeof tripsOf>, error = 0) =>
      replicas[replica].http
        .post('/v1/tips/outcomes')
        .send({
          rows: trips.map(({ row, tip }) => ({ prediction_id: row.prediction_id, tip_amount: tip + error })),
        })
        .expect(200);
    async function replay(replica: number, trips: ReturnType<typeof tripsOf>) {
      const predict = async (model: string) =>
        (
          await replicas[replica].http
            .post(`/v1/models/${model}/predict`)
            .send({ rows: trips.map(({ row }) => row) })
            .expect(200)
        ).body.predictions;
      const [tipped, amounts] = [await predict('tipped'), await predict('tip-amount')];
      pairs.tips.push(...trips.map(({ tip }) => tip));
      pairs.amounts.push(...amounts.map(({ value }) => value));
      pairs.probabilities.push(...tipped.map(({ probability }) => probability));
      pairs.classes.push(...tipped.map(({ value }) => value === 1));
    }
    async function restart(replica: number) {
      await replicas[replica].stop();
      replicas[replica] = await start();
    }

    const [february, march, april] = [2, 3, 4].map(tripsOf);
    await replay(0, february);
    await replay(1, march);
    await report(0, march, 7);
    await restart(1);
    await report(0, april);
    await replay(1, april);
    await report(1, march);
    await report(1, february);
    await report(0, february.slice(0, 500));
    await replicas[1].http.get('/v1/models/tipped/performance').expect(200);

    const expected = await ask<Record<string, Record<string, number>>>(
      'statistics',
      'live_metrics.py',
      pairs,
    );
    for (const model of Object.keys(targets)) {
      const { items, unmatchedOutcomes } = (await replicas[0].http.get(`/v1/models/${model}/performance`))
        .body;
      expect([items[0].predictions, items[0].outcomes, unmatchedOutcomes]).toEqual([
        pairs.tips.length,
        pairs.tips.length,
        0,
      ]);
      const close = Object.entries(expected[model]).map(([name, value]) => [name, expect.closeTo(value, 8)]);
      expect(items[0].metrics).toMatchObject(Object.fromEntries(close));
    }
  });
});
