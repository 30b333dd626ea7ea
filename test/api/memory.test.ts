import { readdir } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import { readSettings } from '../../src/common/settings';
import { eventually, startService, type Service } from '../support/service';

let service: Service;
const PREDICT = '/v1/models/line/predict';
const rows = Array.from({ length: 5000 }, (_, x) => ({ x, note: '.'.repeat(300) }));
const waitingBodies = async () =>
  (await readdir(join(service.dataDir, 'work'), { recursive: true })).filter((name) => name.endsWith('body'));

beforeAll(async () => {
  service = await startService({ env: { TIPJAR_MEMORY: '512MiB', TIPJAR_MAX_QUERY_MEMORY: '8GiB' } });
  await service.upload('line', ['x,y', ...rows.map(({ x }) => `${x},${2 * x}`)].join('\n'));
  await service.train({
    model: 'line',
    dataset: 'line',
    target: 'y',
    features: ['x'],
    algorithm: 'linear-regression',
  });
});
afterAll(() => service.stop());

it("answers large bodies from disk, and leaves none there, not even a broken one's", async () => {
  const answers = await Promise.all(
    [1, 2, 3].map(() => service.http.post(PREDICT).send({ rows }).expect(200)),
  );
  for (const { body } of answers) expect(body.predictions[4999].value).toBeCloseTo(9998, 2);
  const broken = request(service.url + PREDICT, { method: 'POST' }).on('error', () => {});
  broken.write(Buffer.alloc(2 ** 21));
  await eventually(async () => expect(await waitingBodies()).toHaveLength(1));
  broken.destroy();
  await eventually(async () => expect(await waitingBodies()).toEqual([]));
});

(process.platform === 'linux' ? it : it.skip)(
  'stops work that outgrows the budget within its own limit, and goes on',
  async () => {
    const sql = 'select len(list(i)) from range(100000000) t(i)';
    await service.http
      .post('/v1/datasets/line/query')
      .send({ sql })
      .expect(422, /512 MiB.*TIPJAR_MEMORY/);
    await service.http
      .post('/v1/datasets/line/query')
      .send({ sql: 'select count(*) from data' })
      .expect(200, /5000/);
  },
);

it('refuses a budget in which it could not work', () =>
  expect(() => readSettings({ TIPJAR_MEMORY: '256MiB' })).toThrow('TIPJAR_MEMORY must be at least'));
