import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { once } from 'node:events';
import { uniformAt } from '../../dist/ml/random.js';
import { figure, secondsOf } from '../harness/compare.mjs';
import { withTipjar } from '../harness/service.mjs';

const MAX_WAIT_MS = 150;
const TRAINING_ROWS = 40_000;
const LEVELS = 9000;

const rowAt = (row, width) =>
  Object.fromEntries(Array.from({ length: width }, (_, i) => [`x${i}`, Math.floor(100 * uniformAt(i, row))]));
const levelsAt = (row, width) =>
  Object.fromEntries(
    Array.from({ length: width }, (_, i) => [
      `x${i}`,
      `level_${i}_${Math.floor(LEVELS * uniformAt(i, row))}`,
    ]),
  );
const codesAt = (row, width) =>
  Object.fromEntries(
    Array.from({ length: width }, (_, i) => [`x${i}`, Math.floor(LEVELS * uniformAt(i, row))]),
  );
const unknownCodes = (_, width) =>
  Object.fromEntries(Object.keys(codesAt(0, width)).map((name) => [name, -1]));
const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
const bodyOf = (length, width, makeRow = rowAt) =>
  JSON.stringify({ rows: Array.from({ length }, (_, row) => makeRow(row, width)) });
const targetAt = (row) =>
  Math.floor(100 * uniformAt(0, row)) * Math.floor(100 * uniformAt(1, row)) + 3000 * uniformAt(-1, row);

async function train(tipjar, { scratch }, model, rows, width, training, makeRow = rowAt) {
  const table = Array.from({ length: rows }, (_, row) => ({ ...makeRow(row, width), y: targetAt(row) }));
  const file = join(scratch, `${model}.csv`);
  await writeFile(file, csvOf(table));
  await tipjar.upload(`/v1/datasets?name=${model}&recipe=table`, file);
  await tipjar.run('/v1/trainings', {
    model,
    dataset: model,
    target: 'y',
    split: { testFraction: 0 },
    ...training,
  });
}

const LINEAR = { algorithm: 'linear-regression', params: { maxIter: 5, regParam: 0.1 } };

/** Each gives a path, a body and the status that is right: 413 past a default limit. */
const heavyRequests = () => ({
  'the first use of 50 categories of 9,000 levels': [
    '/v1/models/levels/predict',
    bodyOf(1, 50, levelsAt),
    200,
  ],
  'the first use of a deep forest': ['/v1/models/forest/predict', bodyOf(1, 10), 200],
  'its export as JSON': ['/v1/models/forest/versions/latest/export?format=json', undefined, 200],
  'its export as ONNX': ['/v1/models/forest/versions/latest/export?format=onnx', undefined, 200],
  'explaining 50 rows with it': ['/v1/models/forest/predict?explain=true', bodyOf(50, 10), 200],
  'explaining 2,000 rows with it': ['/v1/models/forest/predict?explain=true', bodyOf(2000, 10), 413],
  'explaining 2,000 rows with a forest of depth 10': [
    '/v1/models/shallower/predict?explain=true',
    bodyOf(2000, 10),
    200,
  ],
  'explaining 10,000 rows of 200 columns': ['/v1/models/wide/predict?explain=true', bodyOf(10_000, 200), 200],
  'explaining 80,000 rows of 200 columns': [
    '/v1/models/wide/predict?explain=true',
    JSON.stringify({ rows: Array(80_000).fill({ x0: 1 }) }),
    413,
  ],
  'unknown numbers for 50 categories of 9,000 codes': [
    '/v1/models/codes/predict',
    bodyOf(1, 50, unknownCodes),
    200,
  ],
  'a CSV of 3 rows and 1,900 columns': [
    '/v1/models/widest/predict',
    csvOf([0, 1, 2].map((row) => rowAt(row, 1900))),
    200,
  ],
  'training a model of 180,000 coefficients': [
    '/v1/trainings?wait=true',
    JSON.stringify({ model: 'linear', dataset: 'linear', target: 'y', ...LINEAR }),
    200,
  ],
  'listing two such versions': ['/v1/models/linear/versions', undefined, 200],
  'plotting their coefficients': ['/v1/models/linear/versions/latest/plots/coefficients.svg', undefined, 200],
  'listing the jobs that made them': ['/v1/jobs', undefined, 200],
  'the first request for the OpenAPI document': ['/openapi.json', undefined, 200],
  '30 MB of empty rows': ['/v1/models/small/predict', `{"rows":[${'{},'.repeat(10_000_000)}{}]}`, 413],
});

async function besideNeighbour(tipjar, [path, body, expected]) {
  const workerData = { url: `${tipjar.url}/v1/models/small/predict`, body: bodyOf(1, 10) };
  const neighbour = new Worker(join(import.meta.dirname, '../harness/neighbour.mjs'), { workerData });
  await once(neighbour, 'message');
  let status;
  const seconds = await secondsOf(async () => {
    const type = body?.startsWith('{') ? 'application/json' : 'text/csv';
    const post = body && { method: 'POST', body, headers: { 'content-type': type } };
    const reply = await fetch(tipjar.url + path, post);
    await reply.body.pipeTo(new WritableStream());
    status = reply.status;
  });
  neighbour.postMessage('stop');
  const [waits] = await once(neighbour, 'message');
  await neighbour.terminate();
  return { seconds, status, ...waits, isRight: status === expected && waits.errors === 0 };
}

async function measure(tipjar, settings) {
  const few = { params: { maxIter: 20, maxDepth: 4 } };
  await train(tipjar, settings, 'small', 2000, 10, few);
  await train(tipjar, settings, 'wide', 2000, 200, few);
  await train(tipjar, settings, 'levels', TRAINING_ROWS, 50, few, levelsAt);
  await train(tipjar, settings, 'widest', 600, 1900, few);
  await train(
    tipjar,
    settings,
    'codes',
    TRAINING_ROWS,
    50,
    { ...few, categorical: Object.keys(codesAt(0, 50)) },
    codesAt,
  );
  await train(tipjar, settings, 'linear', TRAINING_ROWS, 20, LINEAR, levelsAt);
  const forest = { algorithm: 'random-forest', params: { numTrees: 30, maxDepth: 16 } };
  await train(tipjar, settings, 'forest', TRAINING_ROWS, 10, forest);
  await train(tipjar, settings, 'shallower', TRAINING_ROWS, 10, {
    ...forest,
    params: { numTrees: 30, maxDepth: 10 },
  });
  const rows = [];
  for (const [name, request] of Object.entries(heavyRequests()))
    rows.push({ name, ...(await besideNeighbour(tipjar, request)) });
  const longest = Math.max(...rows.map((row) => row.longest));
  return {
    title: "Another client's one-row predictions during each heavy request, on generated rows",
    table: [
      ['Heavy request', 'Status', 'Its time, s', "The other's requests", 'Longest wait, ms'],
      ...rows.map((row) => [
        row.name,
        String(row.status),
        figure(row.seconds),
        String(row.count),
        figure(row.longest),
      ]),
    ],
    verdicts: [
      {
        text: `The longest wait is ${figure(longest)} ms. Target at most ${MAX_WAIT_MS}`,
        met: longest <= MAX_WAIT_MS,
      },
    ],
    fault: rows.some(({ isRight }) => !isRight) && 'a request got the wrong status',
  };
}

export default async function* neighbours(settings) {
  yield await withTipjar(settings, (tipjar) => measure(tipjar, settings));
}
