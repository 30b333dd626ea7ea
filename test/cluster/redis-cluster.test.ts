import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startAzurite } from '../support/azurite';
import { eventually } from '../support/eventually';
import { freePort } from '../support/service-process';
import { ending, forkQueue, openTestQueue } from '../support/test-queue';
import { TestRedis } from './redis';

const redisCli = async (...args: string[]) => (await promisify(execFile)('redis-cli', args)).stdout;

it('runs jobs through a Redis Cluster, when REDIS_URL names a node that does not hold their keys', async () => {
  const azurite = await startAzurite();
  const nodes = [new TestRedis(), new TestRedis(), new TestRedis()];
  try {
    for (const [i, node] of nodes.entries()) {
      const config = join(azurite.folder, `node-${i}.conf`);
      await node.start([
        '--cluster-enabled',
        'yes',
        '--cluster-config-file',
        config,
        '--cluster-port',
        `${await freePort()}`,
      ]);
    }
    await redisCli('--cluster', 'create', ...nodes.map(({ port }) => `127.0.0.1:${port}`), '--cluster-yes');
    for (const { url } of nodes)
      await eventually(async () =>
        expect(await redisCli('-u', url, 'cluster', 'info')).toContain('cluster_state:ok'),
      );

    // A worker on the node that holds the keys would need no cluster client, so both get one of the other two.
    const opened = await azurite.open({ TIPJAR_JOB_LEASE_SECONDS: '3' });
    const tag = `{tipjar-${opened.store.accountName}-${opened.settings.container}}`;
    const others = [];
    for (const { url } of nodes)
      if ((await redisCli('-u', url, 'exists', tag)).includes('MOVED')) others.push(url);
    expect(others).toHaveLength(2);
    const place = { ...opened, settings: { ...opened.settings, redisUrl: others[0] } };
    const server = await openTestQueue(place);
    const settings = { ...place.settings, redisUrl: others[1], dataDir: join(azurite.folder, 'worker') };
    const { child } = await forkQueue({ ...place, settings }, 'worker');
    try {
      const { id } = await server.submit({ kind: 'squares', input: { parts: [{ value: 2 }, { value: 3 }] } });
      await eventually(async () => expect((await server.get(id)).state).not.toBe('queued'));
      expect((await ending(server, id)).result).toMatchObject([{ square: 4 }, { square: 9 }]);
    } finally {
      child.kill('SIGKILL');
      await server.close();
    }
  } finally {
    await Promise.all([azurite.close(), ...nodes.map((node) => node.kill())]);
  }
});
