import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { readCases } from './booster-cases';
import type { Rows } from './every-route';
import type { Service } from './service';

/** A model that `test/peers/fit_onnx.py` converted, with its library's own answers. A bare graph has no rows. */
export interface OnnxCase {
  name: string;
  /** In base64. */
  file: string;
  query?: Record<string, string>;
  /** The check that the lines of conversion wrote. */
  check?: string;
  rows: Rows;
  predicted: (number | string)[];
  probabilities?: number[][];
}

export const recordedOnnx = () => readCases<OnnxCase>(join(__dirname, '../fixtures/onnx/models.json.gz'));

export function importOnnx(
  service: Service,
  model: string,
  { file, query = {}, check }: OnnxCase,
  more = {},
) {
  const request = service.http
    .post(`/v1/models/${model}/imports`)
    .query({ ...query, ...more })
    .attach('file', Buffer.from(file, 'base64'), 'model');
  return check ? request.attach('check', Buffer.from(check), 'check.json') : request;
}

/** Absolute up to 1, and relative above it. */
export const largestError = (ours: number[], theirs: number[]) =>
  theirs.reduce((most, each, i) => Math.max(most, Math.abs(ours[i] - each) / Math.max(1, Math.abs(each))), 0);

export async function expectSameAsOriginal(service: Service, model: string, each: OnnxCase): Promise<void> {
  await service.result(importOnnx(service, model, each));
  const ask = async (route: string, body: object) => {
    const reply = await service.http.post(`/v1/models/${model}/${route}`).send(body);
    expect(reply.body.detail).toBeUndefined();
    return reply.body.predictions;
  };
  const { name, rows, predicted, probabilities } = each;
  const answers = await ask('invocations', { dataframe_records: rows });
  const isRegression = !probabilities && each.query?.output === undefined;
  let error = isRegression ? largestError(answers, predicted as number[]) : 0;
  if (probabilities) {
    const ours = (await ask('predict', { rows })).flatMap(({ probability, probabilities: all }) =>
      all ? Object.values(all) : [1 - probability, probability],
    );
    error = largestError(ours, probabilities.flat());
  }
  expect({ name, agrees: error <= 1e-4 || error }).toEqual({ name, agrees: true });
  if (isRegression) return;
  const isClear = (_: unknown, row: number) => {
    const [first, second] = probabilities?.[row].toSorted((a, b) => b - a) ?? [1, 0];
    return first === 0.5 || first - second > 1e-4;
  };
  expect(answers.filter(isClear)).toEqual(predicted.filter(isClear));
}

/** A version's ONNX export, imported again, answers as the version does. */
export async function expectSameAsExport(service: Service, model: string, rows: object[]): Promise<void> {
  const { http } = service;
  const { body: file } = await http
    .get(`/v1/models/${model}/versions/latest/export?format=onnx`)
    .responseType('blob')
    .expect(200);
  await service.result(
    http.post(`/v1/models/${model}-onnx/imports`).type('application/octet-stream').send(file),
  );
  const ask = async (name: string) =>
    (await http.post(`/v1/models/${name}/predict`).send({ rows }).expect(200)).body.predictions;
  const numbers = (predictions) =>
    predictions.flatMap(({ value, probability, probabilities = {} }) => [
      value,
      probability ?? 0,
      ...Object.values(probabilities),
    ]);
  const [ours, theirs] = [await ask(`${model}-onnx`), await ask(model)];
  expect(largestError(numbers(ours), numbers(theirs))).toBeLessThan(1e-4);
  expect(ours.map(({ label }) => label)).toEqual(theirs.map(({ label }) => label));
}

/** What the service says of a file of each kind that must be converted first. */
export async function askForConversions(service: Service) {
  const refusal = async (file: Uint8Array): Promise<string> =>
    (
      await service.http
        .post('/v1/models/refused/imports?wait=true')
        .type('application/octet-stream')
        .send(Buffer.from(file))
        .expect(422)
    ).body.detail;
  return {
    pickle: await refusal(Uint8Array.of(0x80, 4, 0x2e)),
    skops: await refusal(zipSync({ 'schema.json': strToU8('{"__class__": "Pipeline"}') })),
    catboost: await refusal(strToU8('CBM1....')),
  };
}
