import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readSettings } from '../../src/common/settings';
import { boosterToModel } from '../../src/model/imports/boosters/to-model';
import type { ImportedModel, ImportOptions } from '../../src/model/imported-model';
import { recognise } from '../../src/model/imports/model-bytes';
import { jsonRows } from '../../src/model/json-rows';
import { Model } from '../../src/model/model';
import { RequestNotes } from '../../src/model/notes';
import type { Service } from './service';

/** A model that `test/peers/fit_boosters.py` fitted, with its library's own answers. */
export interface BoosterCase {
  name: string;
  /** Its file, in base64. */
  model: string;
  /** For a file that does not have the categories' names. */
  categories?: Record<string, (string | number)[]>;
  rows: (Record<string, unknown> | unknown[])[];
  /** Each row's value or probability, or its classes' probabilities. */
  scores: (number | number[])[];
  /** Each row's contributions, and then the base value. */
  parts: number[][];
}

/** A folder that `test/peers/serve_mlflow.py` saved, with what MLflow's server answered. */
export interface MlflowCase {
  name: string;
  archive: string;
  exchanges: { type: string; body: string; reply: { predictions: unknown[] } }[];
}

export const boosterFixtures = join(__dirname, '../fixtures/boosters');
export const readCases = <Case>(path: string) =>
  JSON.parse(gunzipSync(readFileSync(path)).toString()) as Case[];

/** Each file has one release of XGBoost, and may have one of LightGBM. */
export const recordedBoosters = () =>
  readdirSync(boosterFixtures)
    .filter((name) => name.startsWith('xgboost-'))
    .sort()
    .flatMap((name) => readCases<BoosterCase>(join(boosterFixtures, name)));

const { limits } = readSettings({});

export function importBytes(bytes: Buffer, options: ImportOptions = {}): ImportedModel {
  const found = recognise('model', bytes, options, limits);
  if (!('booster' in found)) throw new Error('It is no booster.');
  return boosterToModel(found.booster, options);
}

export function importCase({ model, categories }: BoosterCase): ImportedModel {
  const lists =
    categories &&
    Object.entries(categories).map(([name, list]): [string, string[]] => [name, list.map(String)]);
  return importBytes(Buffer.from(model, 'base64'), { categories: lists });
}

/** Absolute up to 1, and relative above it. */
const errorOf = (ours: number, theirs: number, size = theirs) =>
  Math.abs(ours - theirs) / Math.max(1, Math.abs(size));

/** The largest differences from the library's `predict`, alone and in a batch, and from its `pred_contribs`. */
export function errorsOf(each: BoosterCase): { scores: number; parts: number } {
  const model = new Model(importCase(each).model);
  const notes = new RequestNotes();
  const read = jsonRows({ rows: each.rows }).bind(model.decoder);
  const batch = model.score(read, 0, each.rows.length, { notes });
  const errors = { scores: 0, parts: 0 };
  each.rows.forEach((_, row) => {
    const alone = model.predictionAt(model.score(read, row, row + 1, { notes, explain: true }), 0);
    notes.throwIfFailed();
    const expected = [each.scores[row]].flat();
    for (const { value, probability, probabilities } of [alone, model.predictionAt(batch, row)]) {
      const scores = probabilities ? Object.values(probabilities) : [probability ?? value];
      errors.scores = Math.max(errors.scores, ...expected.map((score, k) => errorOf(scores[k], score)));
    }
    // The libraries add contributions up in float32, so a small one is only as exact as the largest.
    const size = Math.max(...each.parts[row].map(Math.abs));
    const parts = [...model.file.features.map(({ name }) => alone.contributions![name]), alone.baseValue!];
    const isTie = expected.filter((score) => Math.max(...expected) - score < 1e-6).length > 1;
    if (!isTie)
      errors.parts = Math.max(
        errors.parts,
        ...each.parts[row].map((part, i) => errorOf(parts[i], part, size)),
      );
  });
  return errors;
}

export function expectSameAsLibrary(each: BoosterCase): void {
  const { scores, parts } = errorsOf(each);
  expect({ name: each.name, scores: scores <= 1e-5 || scores, parts: parts <= 1e-5 || parts }).toEqual({
    name: each.name,
    scores: true,
    parts: true,
  });
}

const closeTo = (value: unknown): unknown => {
  if (Array.isArray(value)) return value.map(closeTo);
  return typeof value === 'number' ? expect.closeTo(value, 5) : value;
};

export async function expectSameAsMlflow(
  service: Service,
  model: string,
  { archive, exchanges }: MlflowCase,
): Promise<void> {
  await service.result(
    service.http
      .post(`/v1/models/${model}/imports`)
      .type('application/zip')
      .send(Buffer.from(archive, 'base64')),
  );
  for (const { type, body, reply } of exchanges) {
    const answer = await service.http.post(`/v1/models/${model}/invocations`).type(type).send(body);
    expect(answer.body).toEqual({ predictions: closeTo(reply.predictions) });
  }
}
