import { Model, type Prediction } from '../../src/model/model';
import type { ModelFile } from '../../src/model/model-file';
import { RequestNotes } from '../../src/model/notes';
import { objectRows, type Row } from '../../src/model/row-source';
import type { Service } from './service';

/** A model's outputs as columns. Null stands where a peer has no answer. */
export type Outputs = Record<string, (number | null)[]>;

/** The predictions of `predict`, under the names that ONNX and the inference protocol give their outputs. */
function outputsOf(predictions: Prediction[]): Record<string, number[]> {
  const [first] = predictions;
  return {
    value: predictions.map(({ value }) => value),
    ...('probability' in first && { probability: predictions.map(({ probability }) => probability!) }),
    ...(first.probabilities && {
      probabilities: predictions.flatMap(({ probabilities }) => Object.values(probabilities!)),
    }),
    ...(first.interval && {
      interval_low: predictions.map(({ interval }) => interval![0]),
      interval_high: predictions.map(({ interval }) => interval![1]),
    }),
  };
}

export function scoreHere(file: ModelFile, rows: Row[]): Record<string, number[]> {
  const model = new Model(file);
  const notes = new RequestNotes();
  const scores = model.score(objectRows(rows).bind(model.decoder), 0, rows.length, { notes });
  notes.throwIfFailed();
  return outputsOf(rows.map((_, row) => model.predictionAt(scores, row)));
}

export async function predict(
  { http }: Service,
  model: string,
  rows: Row[],
): Promise<Record<string, number[]>> {
  const { status, body } = await http.post(`/v1/models/${model}/predict`).send({ rows });
  if (status !== 200) throw new Error(body.detail);
  return outputsOf(body.predictions);
}

/** The largest difference between two columns: absolute up to 1, and relative above it. */
function largestError(ours: number[], theirs: (number | null)[]): number {
  expect(ours).toHaveLength(theirs.length);
  expect(theirs.filter((value) => value !== null).length).toBeGreaterThan(theirs.length / 2);
  return ours.reduce((largest, value, row) => {
    const other = theirs[row] ?? value;
    return Math.max(largest, Math.abs(value - other) / Math.max(1, Math.abs(other)));
  }, 0);
}

/** Classes must be equal too, except where the peer has no probability or rounding decides the class. */
export function expectAgreement(
  ours: Record<string, number[]>,
  theirs: Outputs,
  tolerance: number,
  threshold = 0.5,
): void {
  expect(Object.keys(theirs).sort()).toEqual(Object.keys(ours).sort());
  const decided = (row: number) => Math.abs((theirs.probability[row] ?? threshold) - threshold) > tolerance;
  for (const [name, column] of Object.entries(theirs)) {
    const isClass = name === 'value' && 'probability' in theirs;
    const expected = isClass ? column.map((value, row) => (decided(row) ? value : null)) : column;
    expect(largestError(ours[name], expected)).toBeLessThanOrEqual(tolerance);
  }
}
