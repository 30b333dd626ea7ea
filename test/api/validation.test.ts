import { startService, type Service } from '../support/service';

let service: Service;
beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

const training = { model: 'm', dataset: 'd', target: 'y' };
const TRAIN = 'post /v1/trainings';
const ALIAS = 'put /v1/models/m/aliases/champion';

/** The fields are those that the first release named for the same requests. */
it.each<[string, unknown, string[]]>([
  [TRAIN, undefined, ['body']],
  [TRAIN, [], ['body']],
  [TRAIN, {}, ['dataset', 'model', 'target']],
  [TRAIN, { ...training, algorithm: null, split: null, params: null }, ['algorithm', 'params', 'split']],
  [TRAIN, { ...training, extra: 1, split: { extra: 1 } }, ['extra', 'split.extra']],
  [TRAIN, { ...training, features: ['a', 7, ''] }, ['features.1', 'features.2']],
  [TRAIN, { ...training, features: [] }, ['features']],
  [TRAIN, { ...training, categorical: 'a' }, ['categorical']],
  [TRAIN, { ...training, params: { maxDepth: [1] } }, ['params.maxDepth']],
  [TRAIN, { ...training, split: [] }, ['split']],
  [TRAIN, { ...training, split: { seed: 1.5, testFraction: 1 } }, ['split.seed', 'split.testFraction']],
  [TRAIN, { ...training, split: { column: 'a' } }, ['split']],
  [TRAIN, { ...training, split: { column: 'a', testFrom: '2013-13-45' } }, ['split.testFrom']],
  [
    TRAIN,
    { ...training, interval: '0.8', threshold: 2, promote: 'yes' },
    ['interval', 'promote', 'threshold'],
  ],
  [TRAIN, { ...training, search: { grid: { maxDepth: [1] }, folds: 1 } }, ['search.folds']],
  [`${TRAIN}?wait=maybe`, training, ['wait']],
  [
    ALIAS,
    { version: 'latest', rollout: { mode: 'both', share: 0 } },
    ['rollout.mode', 'rollout.share', 'rollout.version'],
  ],
  [ALIAS, { version: 'latest', rollout: null }, ['rollout']],
  ['put /v1/models/m/aliases/latest', { version: 'latest' }, ['alias']],
  ['post /v1/models/m/evaluations', { dataset: 'd', version: null }, ['version']],
  ['post /v1/datasets/d/query', { sql: 1 }, ['sql']],
  ['post /v1/datasets?name=d', { blobs: [] }, ['blobs']],
  ['post /v1/datasets?name=d', { blobs: ['a'], more: 1 }, ['more']],
  [
    'post /v1/datasets?recipe=none&headerLine=0&encoding=none',
    {},
    ['encoding', 'headerLine', 'name', 'recipe'],
  ],
  ['post /v1/models/m/predict?versoin=1', { rows: [] }, ['versoin']],
  ['post /v1/models/m/predict?version=a&version=b', { rows: [] }, ['version']],
  ['get /v1/models/No', undefined, ['name']],
  ['get /v1/jobs?limit=ten', undefined, ['limit']],
  ['get /v1/datasets/d/plots/p.svg?width=1&theme=blue', undefined, ['theme', 'width']],
])('names the faulty fields of %s with %j', async (call, body, fields) => {
  const [method, path] = call.split(' ');
  // A second time, since what passes the check is cached.
  for (let time = 0; time < 2; time++) {
    const { body: problem } = await service.http[method](path).send(body).expect(400);
    expect(problem.type).toBe('urn:tipjar:problem:invalid-input');
    expect([...new Set(problem.errors.map(({ field }) => field))].sort()).toEqual(fields);
  }
});

it('takes only JSON where a body is no file', async () => {
  await service.http.post('/v1/trainings').type('text/plain').send('{}').expect(415);
});
