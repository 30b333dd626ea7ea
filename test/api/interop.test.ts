import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { exampleModel } from '../../src/api/imports/imports.dto';
import type { BlobStore } from '../../src/storage/blob-store';
import { unzip } from '../../src/data/formats/unpack';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { expectAgreement, predict } from '../support/outputs';
import { type Service, startService, trip } from '../support/service';
import type { SparkExpectations } from '../support/spark-cases';

const fixture = (name: string) => join(__dirname, '../fixtures/spark/spark4', name);
const spark: SparkExpectations = JSON.parse(readFileSync(fixture('expected.json'), 'utf8'));
const documented = /```json\n([^]*?)```/.exec(
  readFileSync(join(__dirname, '../../docs/model-format.md'), 'utf8'),
)![1];

let azurite: TestAzurite;
let store: BlobStore;
let service: Service;
let version: string;

const importing = (name: string) => service.http.post(`/v1/models/${name}/imports`).query({ wait: true });
const zipTo = (name: string, file: string) =>
  importing(name)
    .type('application/zip')
    .send(readFileSync(fixture(file)));
const exported = (name: string, format: string) =>
  service.http.get(`/v1/models/${name}/versions/latest/export`).query({ format });

beforeAll(async () => {
  azurite = await startAzurite();
  ({ store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' }));
  const env = {
    AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString,
    TIPJAR_MAX_ROWS: '5000',
    TIPJAR_MAX_BODY: '1MiB',
  };
  service = await startService({ env });
  await service.upload('trips');
  ({ version } = await service.train({
    model: 'tips',
    dataset: 'trips',
    target: 'tip_amount',
    interval: 0.8,
    params: { maxIter: 20 },
  }));
  await importing('example').type('json').send(documented).expect(200);
  await zipTo('outcome', 'formula-forest.zip').expect(200);
});
afterAll(async () => {
  await service?.stop();
  await azurite?.close();
});

describe('the inference protocol', () => {
  const tensor = (
    name: string,
    data: unknown[],
    datatype = typeof data[0] === 'string' ? 'BYTES' : 'FP64',
  ) => ({ name, datatype, shape: [data.length], data });
  const inputs = Object.entries(trip).map(([name, value]) => tensor(name, [value]));
  const replacing = (other: { name: string }) =>
    inputs.map((input) => (input.name === other.name ? other : input));
  const infer = (body: object, path = 'tips') => service.http.post(`/v2/models/${path}/infer`).send(body);

  async function outputsFor(tensors: object[], path?: string) {
    const { body } = await infer({ inputs: tensors }, path).expect(200);
    return Object.fromEntries(
      body.outputs.map(({ name, data }: { name: string; data: number[] }) => [name, data]),
    );
  }

  function inferBinary(json: object, bytes: Buffer, path = 'tips') {
    const head = Buffer.from(JSON.stringify(json));
    return service.http
      .post(`/v2/models/${path}/infer`)
      .set('Inference-Header-Content-Length', String(head.length))
      .type('application/octet-stream')
      .send(Buffer.concat([head, bytes]));
  }

  it('describes the server and its models', async () => {
    const { http } = service;
    expect((await http.get('/v2').expect(200)).body).toMatchObject({
      name: 'tipjar',
      extensions: ['binary_tensor_data'],
    });
    for (const path of [
      'health/live',
      'health/ready',
      'models/tips/ready',
      `models/tips/versions/${version}/ready`,
    ]) {
      await http.get(`/v2/${path}`).expect(200);
    }
    expect((await http.get('/v2/models/example/versions/latest').expect(200)).body).toMatchObject({
      inputs: [
        { name: 'fare_amount', datatype: 'FP64', shape: [-1] },
        { name: 'payment_type', datatype: 'BYTES', shape: [-1] },
      ],
      outputs: [{ name: 'value', datatype: 'FP64', shape: [-1] }],
    });
    expect((await http.get('/v2/models/tips')).body.versions).toEqual([version]);
  });

  it('gives the numbers of predict, with a version or without, and with the tensors in reverse order', async () => {
    const expected = await predict(service, 'tips', [trip]);
    expect(await outputsFor(inputs)).toEqual(expected);
    expect(await outputsFor(inputs.toReversed(), `tips/versions/${version}`)).toEqual(expected);
  });

  it('reads a number or a category alike from any datatype', async () => {
    const expected = await predict(service, 'tips', [{ ...trip, rate_code: 2 }]);
    const others = inputs.filter(({ name }) => name !== 'rate_code' && name !== 'passenger_count');
    for (const [datatype, count, code] of [
      ['INT64', 1, 2],
      ['FP64', 1, 2],
      ['BYTES', '1.0', '2.0'],
    ] as const) {
      expect(
        await outputsFor([
          ...others,
          tensor('passenger_count', [count], datatype),
          tensor('rate_code', [code], datatype),
        ]),
      ).toEqual(expected);
    }
    for (const [datatype, values] of [
      ['INT64', BigInt64Array.of(1n, 2n)],
      ['FP64', Float64Array.of(1, 2)],
    ] as const) {
      const binary = ['passenger_count', 'rate_code'].map((name) => ({
        name,
        datatype,
        shape: [1],
        parameters: { binary_data_size: 8 },
      }));
      const { body } = await inferBinary(
        { inputs: [...others, ...binary] },
        Buffer.from(values.buffer),
      ).expect(200);
      expect(body.outputs[0].data).toEqual(expected.value);
    }
  });

  it('scores null and an unseen category as missing, with a warning, and 0 as 0', async () => {
    const { body } = await infer(
      { inputs: [tensor('fare_amount', [null, 0, 8]), tensor('payment_type', ['CSH', 'CSH', 'BTC'])] },
      'example',
    );
    expect(body.outputs[0].data).toEqual([0.5, -1, 2.5]);
    expect(body.parameters.warnings.split('\n')).toEqual([
      expect.stringMatching(/^Row 0: "fare_amount"/),
      expect.stringMatching(/^Row 2: "payment_type"/),
    ]);
  });

  it('echoes the id, and gives the outputs that were asked for, in order, as JSON or as bytes', async () => {
    const row = { payment_type: 'CRD', vendor_id: 'CMT', fare_amount: 9 };
    const { probability } = await predict(service, 'outcome', [row]);
    const outputs = [
      { name: 'label' },
      { name: 'probability', parameters: { binary_data: false } },
      { name: 'value' },
    ];
    const request = {
      id: 'r-1',
      parameters: { binary_data_output: true },
      outputs,
      inputs: Object.entries(row).map(([name, value]) => tensor(name, [value])),
    };
    const { body, headers } = await infer(request, 'outcome').expect(200);
    const length = Number(headers['inference-header-content-length']);
    expect(JSON.parse(body.subarray(0, length))).toMatchObject({
      id: 'r-1',
      model_name: 'outcome',
      outputs: [
        { name: 'label', datatype: 'BYTES', shape: [1], parameters: { binary_data_size: 7 } },
        { name: 'probability', datatype: 'FP64', data: probability },
        { name: 'value', datatype: 'INT64', parameters: { binary_data_size: 8 } },
      ],
    });
    expect(body.subarray(length).toString('latin1')).toBe('\x03\0\0\0tip\x01\0\0\0\0\0\0\0');
  });

  it('scores thousands of binary rows, and none', async () => {
    for (const length of [5000, 0]) {
      const fares = Float64Array.from({ length }, (_, row) => row);
      const fare = {
        name: 'fare_amount',
        datatype: 'FP64',
        shape: [length, 1],
        parameters: { binary_data_size: 8 * length },
      };
      const request = { inputs: [fare, tensor('payment_type', Array(length).fill('CRD'))] };
      const { body } = await inferBinary(request, Buffer.from(fares.buffer), 'example').expect(200);
      expect(body.outputs[0].data).toEqual(Array.from(fares, (each) => 1.5 + each / 8));
    }
  });

  const gzipped = (body: Buffer) =>
    service.http.post('/v2/models/tips/infer').set('Content-Encoding', 'gzip').send(body);
  const infinity = {
    name: 'trip_distance',
    datatype: 'FP64',
    shape: [1],
    parameters: { binary_data_size: 8 },
  };

  it('takes a compressed body', () => gzipped(gzipSync(JSON.stringify({ inputs }))).expect(200));

  it.each([
    [400, '"fare_amount" was not sent', () => infer({ inputs: inputs.slice(0, -1) })],
    [400, 'trip_distance', () => infer({ inputs: replacing(tensor('trip_distance', [1e308])) })],
    [
      400,
      'trip_distance',
      () => inferBinary({ inputs: replacing(infinity) }, Buffer.from(Float64Array.of(Infinity).buffer)),
    ],
    [400, '"far" is not a number', () => infer({ inputs: replacing(tensor('trip_distance', ['far'])) })],
    [400, 'inputs.0.datatype', () => infer({ inputs: [tensor('fare_amount', [1], 'FLOAT')] })],
    [400, 'no output "probability"', () => infer({ inputs, outputs: [{ name: 'probability' }] })],
    [400, 'not valid JSON', () => service.http.post('/v2/models/tips/infer').type('json').send('{')],
    [400, 'not valid gzip', () => gzipped(Buffer.from('{}'))],
    [404, 'no model "absent"', () => infer({ inputs }, 'absent')],
    [404, 'no model "absent"', () => service.http.get('/v2/models/absent/ready')],
    [413, 'TIPJAR_MAX_ROWS', () => infer({ inputs: [{ ...inputs[0], shape: [1e12] }] })],
    [413, 'TIPJAR_MAX_BODY', () => gzipped(gzipSync(Buffer.alloc(2 ** 21)))],
  ])('answers %i with an error that says %s', async (status, message, send) => {
    expect((await send().expect(status)).body).toEqual({ error: expect.stringContaining(message) });
  });
});

describe('export and import', () => {
  it('scores the example in the docs as they say', async () => {
    expect(await predict(service, 'example', [{ fare_amount: 10, payment_type: 'CRD' }])).toEqual({
      value: [2.75],
    });
  });

  it('moves a model as JSON with nothing changed', async () => {
    const { text, headers } = await exported('tips', 'json').expect(200);
    expect(headers['content-disposition']).toBe(`attachment; filename="tips-${version}.json"`);
    await importing('copy').attach('file', Buffer.from(text), 'tips.json').expect(200);
    expect((await exported('copy', 'json')).text).toBe(text);
    expect(await predict(service, 'copy', [trip])).toEqual(await predict(service, 'tips', [trip]));
  });

  it('writes terms and trees as text', async () => {
    const { text } = await exported('example', 'text').expect('content-type', 'text/plain; charset=utf-8');
    expect(text).toContain('Intercept: 0.5\nTerms:\n  fare_amount: 0.125 (12 stands in if missing)\n');
    expect(text).toContain('If (payment_type in {"CRD"} or missing)\n    Predict: 1 ');
  });

  it('writes ONNX that begins with its version and holds the names of its inputs', async () => {
    const { body } = await exported('example', 'onnx').expect('content-type', 'application/octet-stream');
    expect(body.toString('latin1', 0, 10)).toBe('\x08\x08\x12\x06tipjar');
    expect(body.toString('latin1')).toContain('\x0a\x0cpayment_type\x12');
    await exported('example', 'pmml').expect(400);
  });

  it('serves and explains a Spark pipeline from a folder in Blob storage', async () => {
    const context = { scratch: azurite.folder, limits: { unpackedBytes: 2 ** 24 }, unpackedBytes: 0 };
    const files = await unzip(
      { name: 'zip', path: fixture('forest-regressor-scaled-then-indexed.zip') },
      context,
    );
    await Promise.all(files.map(({ name, path }) => store.create(`pipelines/${name}`, readFileSync(path))));
    const { body } = await importing('forest')
      .send({ blobs: ['pipelines/'] })
      .expect(200);
    expect(body.result).toMatchObject({
      model: 'forest',
      recipe: 'table',
      algorithm: 'random-forest',
      params: { numTrees: 3 },
    });
    expectAgreement(
      await predict(service, 'forest', spark.rows),
      spark.cases['forest-regressor-scaled-then-indexed'],
      1e-12,
    );

    const explained = await service.http
      .post('/v1/models/forest/predict?explain=true')
      .send({ rows: spark.rows.slice(0, 1) });
    const [{ value, baseValue, contributions }] = explained.body.predictions;
    expect(Object.values<number>(contributions).reduce((sum, each) => sum + each, baseValue)).toBeCloseTo(
      value,
      9,
    );
  });

  it('evaluates a pipeline that was imported with the taxi recipe', async () => {
    await zipTo('boosted', 'boosted-classifier.zip').query({ recipe: 'taxi' }).expect(200);
    const { metrics } = await service.result(
      service.http.post('/v1/models/boosted/evaluations').send({ dataset: 'trips' }),
    );
    expect(metrics.test.auc).toBeGreaterThan(0.9);
  });

  it.each([
    [422, '"Bucketizer"', () => zipTo('bad', 'refused-bucketizer.zip')],
    [
      422,
      'damaged or incomplete zip',
      () => importing('bad').send(readFileSync(fixture('tree-classifier.zip')).subarray(0, 900)),
    ],
    [422, 'neither a JSON object nor a zip', () => importing('bad').type('text/csv').send('a,b\n1,2\n')],
    [422, 'not a valid tipjar model', () => importing('bad').send({ ...exampleModel, features: [] })],
    [400, 'no recipe "cabs"', () => importing('bad').send({ ...exampleModel, recipe: 'cabs' })],
    [400, 'its own recipe', () => importing('bad').query({ recipe: 'table' }).send(exampleModel)],
  ])('refuses an import with %i, saying %s, and makes no version', async (status, message, send) => {
    expect((await send().expect(status)).body.detail).toContain(message);
    await service.http.get('/v1/models/bad').expect(404);
  });
});
