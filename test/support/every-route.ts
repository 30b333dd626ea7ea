import { loadModel, type Cell } from '../../src';
import { quoteField } from '../../src/data/values/csv';
import type { Service } from './service';

export type Rows = Record<string, Cell>[];

export function csvOfRows(rows: Rows, separator = ','): string {
  const line = (cells: Cell[]) => cells.map((cell) => quoteField(String(cell ?? ''))).join(separator) || '""';
  return `${[Object.keys(rows[0]), ...rows.map((row) => Object.values(row))].map(line).join('\n')}\n`;
}

const valuesOf = ({ predictions }: { predictions: { value: number }[] }) =>
  predictions.map(({ value }) => value);

/** The predictions for a file, from `predict` and from a batch scoring. */
export async function askWithFile(service: Service, model: string, file: Buffer | string, query = {}) {
  const { http } = service;
  const post = (route: string) => http.post(`/v1/models/${model}/${route}`).query(query);
  const bytes = Buffer.from(file);
  const scoring = await service.result(post('scorings').type('application/octet-stream').send(bytes));
  const [, ...lines] = (await http.get(scoring.download)).text.trimEnd().split('\n');
  // The prediction is followed by a warning and an error, either of which may be quoted.
  const predictionOf = (line: string) =>
    Number(
      line
        .replace(/"(?:[^"]|"")*"/g, '')
        .split(',')
        .at(-3) || NaN,
    );
  return {
    body: valuesOf((await post('predict').type('application/octet-stream').send(bytes).expect(200)).body),
    form: valuesOf((await post('predict').attach('file', bytes, 'rows').expect(200)).body),
    scoring: lines.map(predictionOf),
  };
}

/** A regression's predictions for the same rows, by every way in which they can be sent. */
export async function askEveryRoute(
  service: Service,
  model: string,
  rows: Rows,
): Promise<Record<string, number[]>> {
  const { http } = service;
  const inputs = Object.keys(rows[0]).map((name) => {
    const data = rows.map((row) => row[name]);
    return {
      name,
      shape: [rows.length],
      datatype: data.some((cell) => typeof cell === 'string') ? 'BYTES' : 'FP64',
      data,
    };
  });
  const { version } = (await http.get(`/v1/models/${model}/versions/latest`).expect(200)).body;
  const exported = await http.get(`/v1/models/${model}/versions/${version}/export?format=json`).expect(200);
  return {
    json: valuesOf((await http.post(`/v1/models/${model}/predict`).send({ rows }).expect(200)).body),
    tensors: (await http.post(`/v2/models/${model}/infer`).send({ inputs }).expect(200)).body.outputs[0].data,
    inProcess: valuesOf(loadModel(exported.body).predict(rows)),
    ...(await askWithFile(service, model, csvOfRows(rows))),
  };
}

export function expectEverywhere(answers: Record<string, number[]>, expected: number[], digits = 4): void {
  const close = expected.map((value) => expect.closeTo(value, digits) as number);
  expect(answers).toEqual(Object.fromEntries(Object.keys(answers).map((route) => [route, close])));
}
