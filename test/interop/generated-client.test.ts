import { join } from 'node:path';
import openApi from '../../openapi/openapi.json';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { startService, trip } from '../support/service';
import { ask, python, SETUP_MS } from './python';

jest.setTimeout(SETUP_MS);

it('serves a Python client that is generated from the OpenAPI document', async () => {
  const key = 'a-key-for-this-test';
  const service = await startService({ env: { TIPJAR_API_KEYS: `write:${key}` } });
  try {
    const { url, dataDir: folder } = service;
    const output = ['--output-path', join(folder, 'tipjar_client'), '--meta', 'none'];
    await python('generator', [
      '-m',
      'openapi_python_client',
      'generate',
      '--path',
      'openapi/openapi.json',
      ...output,
    ]);
    const answer = await ask('generator', 'generated_client.py', {
      folder,
      url,
      key,
      trip,
      csv: generatedTripsCsv(1000, 1),
    });

    service.http.auth(key, { type: 'bearer' });
    expect(answer).toEqual({
      operations: Object.values(openApi.paths).flatMap(Object.keys).length,
      kept: (await service.http.get('/v1/datasets/trips')).body.rows.kept,
      value: (await service.http.post('/v1/models/tip-amount/predict').send({ rows: [trip] })).body
        .predictions[0].value,
      tip: (await service.http.post('/v1/tips/predict').send(trip)).body.tipAmount,
      plot: 'xy',
      problem: 404,
    });
  } finally {
    await service.stop();
  }
});
