import { setTimeout as sleep } from 'node:timers/promises';
import { startAzurite, startFaultProxy } from '../support/azurite';
import { trip } from '../support/service';
import { isLong, report, serve } from './cluster';

const HOUR_MS = 3_600_000;
const HOURS_A_MONTH = 730;
/** Azure's prices for hot storage, in dollars a call. A listing costs as much as a write. */
const [READ, WRITE] = [0.0044 / 10_000, 0.055 / 10_000];

/** Only a whole hour holds all that an idle instance does. A minute shows what it does at every poll. */
const idleMs = isLong ? HOUR_MS : 60_000;

it('costs under $1.50 a month while idle with two models loaded, each with an hourly automation', async () => {
  const azurite = await startAzurite();
  const proxy = await startFaultProxy(azurite.connectionString);
  try {
    const { api, service } = await serve({ AZURE_STORAGE_CONNECTION_STRING: proxy.connectionString });
    await api.ingest('trips');
    for (const model of ['tip-amount', 'other']) {
      await api.train({ model });
      // A minute that held the hour's check would count it sixty times.
      const cron = `${(new Date().getUTCMinutes() + 30) % 60} * * * *`;
      await api.call('PUT', `/v1/models/${model}/automation`, {
        watch: 'incoming/*.csv',
        cron,
        retrain: {},
        keepVersions: 5,
      });
      await api.call('POST', `/v1/models/${model}/predict`, { rows: [trip] });
    }
    await sleep(90_000);
    proxy.requests.length = 0;
    await sleep(idleMs);
    const reads = proxy.requests.filter(
      (line) => /^(GET|HEAD) /.test(line) && !line.includes('comp=list'),
    ).length;
    const listingsAndWrites = proxy.requests.length - reads;
    const dollarsAMonth = HOURS_A_MONTH * (HOUR_MS / idleMs) * (READ * reads + WRITE * listingsAndWrites);
    report('while idle', { idleMs, reads, listingsAndWrites, dollarsAMonth });
    expect(reads).toBeGreaterThan(0);
    expect(dollarsAMonth).toBeLessThan(1.5);
    await service.signalGroup('SIGTERM');
  } finally {
    await proxy.close();
    await azurite.close();
  }
});
