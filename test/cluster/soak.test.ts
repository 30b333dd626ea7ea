import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { trip } from '../support/service';
import { isLong, median, report, serve, startLoad } from './cluster';

const seconds = isLong ? 600 : 6;
const samples = 60;
/** A few seconds show only a gross leak, since the heap is still finding its size. */
const allowedGrowth = isLong ? 1.1 : 1.5;
const [, imageNodeOptions] = /^ENV NODE_OPTIONS=(.+)$/m.exec(readFileSync('Dockerfile', 'utf8'))!;

it(`serves, trains and deletes for ${seconds} s with flat memory`, async () => {
  const { api, service } = await serve({
    TIPJAR_STORAGE_TIMEOUT_SECONDS: '60',
    NODE_OPTIONS: imageNodeOptions,
  });
  await api.ingest('trips');
  let champion = (await api.train()).version;
  await api.promote(champion);
  let unseen = 0;
  const predictions = startLoad(
    [
      () => api.predict(),
      () => api.predict('champion'),
      // Each brings a category and a path that the service has never seen, and must not keep.
      () =>
        api.call('POST', '/v1/models/tip-amount/predict', {
          rows: Array(20).fill({ ...trip, vendor_id: `v${unseen++}` }),
        }),
      async () => expect((await api.send('GET', `/unknown-${unseen}`)).status).toBe(404),
    ],
    10,
  );
  const cycle = async () => {
    await api.ingest('passing');
    const { version } = await api.train({ dataset: 'passing' });
    await api.promote(version);
    await api.call('DELETE', `/v1/models/tip-amount/versions/${champion}`);
    await api.call('DELETE', '/v1/datasets/passing');
    await api.call('GET', '/metrics');
    champion = version;
  };
  const cycles = startLoad([cycle], isLong ? 2000 : 200);

  const memory: Record<string, number[]> = { server: [], group: [] };
  for (let sample = 0; sample < samples; sample++) {
    await sleep((1000 * seconds) / samples);
    const members = service.members();
    memory.server.push(members.find(({ pid }) => pid === service.pid)!.residentMiB);
    memory.group.push(members.reduce((sum, { residentMiB }) => sum + residentMiB, 0));
  }
  const [predicted, cycled] = await Promise.all([predictions.stop(), cycles.stop()]);

  const byFifth = (values: number[]) =>
    [0, 1, 2, 3, 4].map((fifth) =>
      Math.round(median(values.slice((fifth * samples) / 5, ((fifth + 1) * samples) / 5))),
    );
  const [serverMiB, groupMiB] = [byFifth(memory.server), byFifth(memory.group)];
  report('soak', { seconds, requests: predicted.passed, cycles: cycled.passed, serverMiB, groupMiB });
  expect([...predicted.failures, ...cycled.failures]).toEqual([]);
  // The first fifth is for warming up.
  for (const fifths of [serverMiB, groupMiB]) expect(fifths[4] / fifths[1]).toBeLessThan(allowedGrowth);
});
