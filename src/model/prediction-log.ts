import { randomBytes } from 'node:crypto';
import { InvalidInput } from '../common/errors';
import { spoolField } from '../data/tables/spool';
import type { ColumnType } from '../data/values/cell';
import type { Model } from './model';
import type { RowSource } from './row-source';
import type { Scores } from './scores';

export const ID_COLUMN = 'prediction_id';
const MAX_ID_LENGTH = 200;

export interface LoggedInput {
  name: string;
  type: ColumnType;
}

const prefix = randomBytes(6).toString('base64url').replace(/^[-_]/, 'a');
let count = 0;

/** A caller's id as text. Undefined if the row has none. */
export function parseId(cell: unknown, row: number): string | undefined {
  if (cell === undefined || cell === null || cell === '') return undefined;
  const id =
    typeof cell === 'string' || typeof cell === 'number' || typeof cell === 'bigint'
      ? String(cell)
      : undefined;
  if (id !== undefined && id.length <= MAX_ID_LENGTH && !id.includes('\0')) return id;
  const message = `"${ID_COLUMN}" must be a number, or text of up to ${MAX_ID_LENGTH} characters.`;
  throw new InvalidInput(`Row ${row}: ${message}`, [{ row, field: ID_COLUMN, message }]);
}

/** Each row's own id, or else one that no other process gives. */
export function idsOf(rows: RowSource): string[] {
  const ids = new Array<string>(rows.length);
  for (let row = 0; row < rows.length; row++)
    ids[row] = parseId(rows.cellAt?.(ID_COLUMN, row), row) ?? `${prefix}-${(count++).toString(36)}`;
  return ids;
}

/** It goes by the id alone, so that every model and replica keeps the same rows. */
export function isSampled(id: string, rate: number): boolean {
  if (rate === 1) return true;
  let hash = 0x811c9dc5;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32 < rate;
}

export const loggedInputs = ({ decoder }: Model): LoggedInput[] =>
  decoder.columns.map(({ name, type }) => ({ name, type }));

/** The row that the model's decoder has just read, as it understood it: the fields of `loggedInputs`. */
export function inputFields({ decoder }: Model): string {
  let fields = '';
  for (const value of decoder.resolved)
    fields += typeof value === 'number' || typeof value === 'string' ? spoolField(value) : ',';
  return fields;
}

/** The start of a line of the spool that `registry/logs/log-files.ts` reads. The row's inputs follow it. */
export function answerFields(
  model: Model,
  scored: Scores,
  row: number,
  id: string,
  time: number,
  isShadow: boolean,
  round = (end: number): number => end,
): string {
  const { scores, below, above, probabilities } = scored;
  const score = scores[row];
  const width = probabilities ? probabilities.length / scores.length : 0;
  const value = model.outcome(score);
  const interval = below && above ? `${round(score + below[row])},${round(score + above[row])}` : ',';
  const perClass = probabilities
    ? `"[${probabilities.subarray(row * width, (row + 1) * width).join()}]"`
    : '';
  return `${spoolField(id)}${time},${isShadow ? 1 : 0},${score},${value === score ? '' : value},${interval},${perClass},`;
}
