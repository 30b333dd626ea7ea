import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';
import { generatedTripsCsv } from '../../dist/data/recipes/taxi/generate.js';
import { atMost, figure } from '../harness/compare.mjs';
import { HUNDRED_TREES, withTipjar } from '../harness/service.mjs';

const MAX_WAIT_MS = 150;
const GRAPH_SECONDS = 5;
const CALLERS = 8;

/** The graph takes as many steps as its input says. */
const loads = {
  'slow rows': { x: 5e4, status: 200 },
  'rows that never end': { x: 1e15, status: 422 },
};

async function addModels(tipjar) {
  const fixture = await readFile(join(import.meta.dirname, '../../test/fixtures/onnx/models.json.gz'));
  const cases = new Map(JSON.parse(gunzipSync(fixture)).map((each) => [each.name, each]));
  const forest = cases.get('a forest, regression');
  for (const [name, { file }] of Object.entries({ slow: cases.get('loops'), forest }))
    await tipjar.send(`/v1/models/${name}/imports?wait=true`, new Blob([Buffer.from(file, 'base64')]));
  await tipjar.send('/v1/datasets?name=trips&wait=true', new Blob([generatedTripsCsv(3000, 1)]));
  const training = {
    dataset: 'trips',
    target: 'tip_amount',
    features: ['fare_amount'],
    params: HUNDRED_TREES,
  };
  await tipjar.run('/v1/trainings', { model: 'trained', ...training });
  return { trained: { fare_amount: 10 }, forest: forest.rows[0] };
}

async function waitsBeside(tipjar, model, row, { x, status }) {
  const workerData = {
    url: `${tipjar.url}/v1/models/${model}/predict`,
    body: JSON.stringify({ rows: [row] }),
  };
  const neighbour = new Worker(new URL('../harness/neighbour.mjs', import.meta.url), { workerData });
  await once(neighbour, 'message');
  const request = {
    method: 'POST',
    body: JSON.stringify({ rows: [{ x }] }),
    headers: { 'content-type': 'application/json' },
  };
  const replies = await Promise.all(
    Array.from({ length: CALLERS }, () => fetch(`${tipjar.url}/v1/models/slow/predict`, request)),
  );
  neighbour.postMessage('stop');
  const [waits] = await once(neighbour, 'message');
  const other = replies.find((reply) => reply.status !== status);
  const fault = other
    ? `the slow graph answered ${await other.text()}`
    : waits.errors > 0 && 'a neighbour failed';
  return { ...waits, fault };
}

export default async function* onnxNeighbours(settings) {
  const env = { TIPJAR_MAX_GRAPH_SECONDS: GRAPH_SECONDS };
  const rows = await withTipjar({ ...settings, env }, async (tipjar) => {
    const measured = [];
    for (const [model, row] of Object.entries(await addModels(tipjar)))
      for (const [name, load] of Object.entries(loads))
        measured.push({ name, model, ...(await waitsBeside(tipjar, model, row, load)) });
    return measured;
  });
  const neighbours = { trained: 'a trained model', forest: 'another ONNX model' };
  yield {
    title: `One-row predictions beside ${CALLERS} callers of a slow ONNX graph`,
    table: [
      ['Beside', 'Neighbour', 'Requests', 'Longest wait, ms'],
      ...rows.map(({ name, model, count, longest }) => [
        name,
        neighbours[model],
        figure(count),
        figure(longest),
      ]),
    ],
    verdicts: [
      atMost(Math.max(...rows.map(({ longest }) => longest)) / MAX_WAIT_MS, 1, `a wait of ${MAX_WAIT_MS} ms`),
    ],
    fault: rows.find(({ fault }) => fault)?.fault,
  };
}
