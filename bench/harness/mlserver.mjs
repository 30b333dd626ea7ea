import { execFile } from 'node:child_process';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { pythonEnv } from '../../scripts/python-env.mjs';
import { writeBodies } from './served-trips.mjs';
import { freePort, startServer } from './server.mjs';

const run = promisify(execFile);

/** MLServer's documentation leaves the batch to experiment, so each of these is tried. */
const batchings = {
  'no batching': {},
  'batches of 16': { max_batch_size: 16, max_batch_time: 0.005 },
  'batches of 32': { max_batch_size: 32, max_batch_time: 0.005 },
};

export const xgboostRuntime = {
  environment: ['bench-mlserver', ['mlserver', 'mlserver-xgboost', 'scikit-learn']],
  implementation: 'mlserver_xgboost.XGBoostModel',
  script: 'served_model.py',
  file: 'model.json',
  datatype: 'FP32',
};
export const scikitLearnRuntime = {
  environment: ['bench-mlserver-sklearn', ['mlserver', 'mlserver-sklearn', 'scikit-learn<1.10', 'skl2onnx']],
  implementation: 'mlserver_sklearn.SKLearnModel',
  script: 'served_pipeline.py',
  file: 'model.pkl',
  datatype: 'FP64',
};

const modelName = (i) => `tip-amount-${i}`;

const bodyWith = (datatype) => (rows) => ({
  inputs: [
    {
      name: 'trips',
      datatype,
      shape: [rows.length, rows[0].vector.length],
      data: rows.flatMap(({ vector }) => vector),
    },
  ],
});

async function writeSettings(folder, port, model, implementation) {
  // One process, with no log line, metric or compression for a request.
  const settings = {
    host: '127.0.0.1',
    http_port: port,
    grpc_port: await freePort(),
    parallel_workers: 0,
    debug: false,
    metrics_endpoint: null,
    gzip_enabled: false,
  };
  await writeFile(join(folder, 'settings.json'), JSON.stringify(settings));
  for (const [i, batching] of Object.values(batchings).entries()) {
    const own = {
      name: modelName(i),
      implementation,
      parameters: { uri: model },
    };
    await mkdir(join(folder, own.name));
    await writeFile(join(folder, own.name, 'model-settings.json'), JSON.stringify({ ...own, ...batching }));
  }
}

/** MLServer with a model of the trips. It is sent ready-made numbers, which is its least work. */
export async function startMlserver(trips, { scratch }, runtime = xgboostRuntime) {
  const bodyOf = bodyWith(runtime.datatype);
  const python = await pythonEnv(...runtime.environment);
  const folder = join(scratch, 'mlserver');
  const [rows, model] = [join(folder, 'rows.json'), join(folder, runtime.file)];
  await mkdir(folder);
  await writeFile(rows, JSON.stringify(trips.train.map(({ vector, tip }) => [...vector, tip])));
  const { stdout: name } = await run(python, [
    join(import.meta.dirname, '../peers', runtime.script),
    rows,
    model,
  ]);
  const port = await freePort();
  await writeSettings(folder, port, model, runtime.implementation);
  const server = await startServer({
    command: join(dirname(python), 'mlserver'),
    args: ['start', folder],
    cwd: folder,
    // For a few rows, XGBoost's threads only cost time.
    env: { ...process.env, OMP_NUM_THREADS: '1' },
    port,
    readyPath: `/v2/models/${modelName(Object.keys(batchings).length - 1)}/ready`,
  });
  const bodies = await writeBodies(join(folder, 'bodies.jsonl'), trips, bodyOf);
  const endpoints = Object.keys(batchings).map((batching, i) => {
    const url = `${server.url}/v2/models/${modelName(i)}/infer`;
    async function predict(asked) {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(bodyOf(asked)) });
      return (await response.json()).outputs[0].data;
    }
    return { name: `${name.trim()}, ${batching}`, url, bodies, predict };
  });
  return { python, model, endpoints, stop: server.stop };
}
