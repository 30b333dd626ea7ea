import { readFile } from 'node:fs/promises';
import { startAzurite } from '../support/azurite';
import { eventually } from '../support/eventually';
import { describeRealData, realData } from '../support/real-data';
import { ServiceProcess } from '../support/service-process';
import { startReceiver, webhookSecret } from '../support/webhook-receiver';
import { isLong, launch, report, serve } from './cluster';
import { TestRedis } from './redis';

const months = Array.from({ length: 12 }, (_, i) => `2019-${String(i + 1).padStart(2, '0')}.csv`);
const read = (month: string) => readFile(realData('taxi', '2019-yellow', month), 'utf8');
const model = '/v1/models/tip-amount';

describeRealData.each(isLong ? ['replicas', 'a worker'] : ['replicas'])('with jobs on %s', (place) => {
  it('runs through 2019 after one PUT, past a kill and a damaged file', async () => {
    const [azurite, receiver, redis] = [await startAzurite(), await startReceiver(), new TestRedis()];
    try {
      const { store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' });
      const hasWorker = place === 'a worker';
      if (hasWorker) await redis.start();
      const environment = {
        AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString,
        TIPJAR_STORAGE_TIMEOUT_SECONDS: '30',
        TIPJAR_JOB_LEASE_SECONDS: '4',
        TIPJAR_WEBHOOK_URLS: receiver.url,
        TIPJAR_WEBHOOK_SECRET: webhookSecret,
        ...(hasWorker && { REDIS_URL: redis.url }),
      };
      const [first, { api }] = await Promise.all([serve(environment), serve(environment)]);
      const doomed = hasWorker ? launch('worker', environment) : first.service;
      await first.api.call('POST', '/v1/datasets?name=trips&wait=true', await read(months[0]));
      const january = await first.api.train({ params: { maxIter: 30, maxDepth: 4 } });
      await first.api.call('PUT', `${model}/automation`, {
        watch: 'incoming/*.csv',
        cron: '* * * * * *',
        retrain: { when: 'new-data', promote: 'if-better', window: 'P90D' },
        keepVersions: 2,
      });

      for (const [i, month] of months.entries()) {
        await store.create(`incoming/${month}`, await read(month));
        if (i === 4) await store.create('incoming/2019-05-damaged.csv', Buffer.from('1f8b0800ffff00', 'hex'));
        if (i === 1) {
          // By now the other replica need not know of the automation, so the run is the first one's.
          await eventually(async () => expect(await api.all(`${model}/scorings`)).toHaveLength(2));
          await doomed.signalGroup('SIGKILL');
          if (hasWorker) launch('worker', environment);
          else await serve(environment);
        }
        // The short form lets some months come while a run is under way.
        if (isLong || i % 3 === 0)
          await eventually(async () => expect(await api.all(`${model}/scorings`)).toHaveLength(i + 1), 120);
      }
      const runs = await eventually(async () => {
        const all = (await api.all(`${model}/automation/runs`)).reverse();
        expect(all.filter(({ state }) => state !== 'succeeded')).toEqual([]);
        expect(all.flatMap((run) => run.files).at(-1).blob).toBe(`incoming/${months[11]}`);
        return all;
      }, 120);

      const files = runs.flatMap((run) => run.files);
      expect(files.filter(({ error }) => error).map(({ blob }) => blob)).toEqual([
        'incoming/2019-05-damaged.csv',
      ]);
      const good = files.filter(({ error }) => !error);
      expect(good.map(({ blob, scoring }) => [blob, scoring.rows.total])).toEqual(
        months.map((month) => [`incoming/${month}`, 10_000]),
      );
      expect(await api.all(`${model}/scorings`)).toHaveLength(12);
      expect(await api.all(`${model}/evaluations`)).toHaveLength(12);
      expect(runs.flatMap(({ training }) => training?.error ?? [])).toEqual([]);

      const { version, versionCount } = await api.call('GET', model);
      const made = 1 + runs.filter(({ training }) => training).length;
      const pruned = runs.flatMap((run) => run.pruned).length;
      expect(version).not.toBe(january.version);
      expect([pruned > 0, versionCount <= 4, versionCount + pruned]).toEqual([true, true, made]);

      const events = await eventually(async () => {
        const all = await api.all('/v1/events');
        expect(all.filter(({ type }) => type === 'tipjar.automation.ran')).toHaveLength(runs.length);
        expect([...receiver.accepted.keys()].sort()).toEqual(all.map(({ id }) => id).sort());
        return all;
      });
      const count = (type: string) => events.filter((event) => event.type === `tipjar.${type}`).length;
      expect([count('version.created'), count('job.failed'), receiver.forged]).toEqual([made, 1, 0]);
      report('2019', {
        runs: runs.length,
        promotions: runs.filter(({ training }) => training?.promoted).length,
        pruned,
        events: events.length,
        months: good.map(
          ({ evaluation }) => `${evaluation.metrics.test.rmse.toFixed(2)} ${evaluation.status}`,
        ),
      });
    } finally {
      await ServiceProcess.killAll();
      receiver.close();
      await Promise.all([azurite.close(), place === 'a worker' && redis.kill()]);
    }
  });
});
