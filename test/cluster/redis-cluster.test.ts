import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startAzurite } from '../support/azurite';
import { eventually } from '../support/eventually';
import { freePort } from '../support/service-process';
import { ending, forkQueue, openTestQueue } from '../support/test-queue';
import { TestRedis } from './redis';

const redisCli = async (...args: string[]) => (await promisify(execFile)('redis-cli', args)).stdout;

it('runs jobs through a Redis Cluster, whichever node REDIS_URL names', async () => {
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

    // The keys are on one node, so at least one of the two is redirected.
    const place = await azurite.open({ REDIS_URL: nodes[0].url, TIPJAR_JOB_LEASE_SECONDS: '3' });
    const server = await openTestQueue(place);
    const settings = { ...place.settings, redisUrl: nodes[1].url, dataDir: join(azurite.folder, 'worker') };
    const { child } = await forkQueue({ ...place, settings }, 'worker');
    try {
      const { id } = await server.submit({ kind: 'squares', input: { parts: [{ value: 2 }, { value: 3 }] } });
      expect((await ending(server, id)).result).toMatchObject([{ square: 4 }, { square: 9 }]);
    } finally {
      child.kill('SIGKILL');
      await server.close();
    }
  } finally {
    await Promise.all([azurite.close(), ...nodes.map((node) => node.kill())]);
  }
});
