import type { Source } from '../../ml/features/engineer';
import { findUnits } from '../../ml/features/quantity';
import { countWords } from '../../ml/features/tokens';
import { emptyLike, type Column, type Selection } from '../../ml/frame';
import { subsample } from '../../ml/validation/partition';
import type { LoadedColumn } from '../inputs/column-loader';

/** A column's kind of text is judged on this many rows. */
const SAMPLE_ROWS = 5000;
const MIN_WORDS = 3;
/** With few different texts, each is simply a level. */
const MIN_TEXTS = 20;

/** Whether the selected rows have two different values, counting missing as one. */
export function varies(values: Column, rows: Selection): boolean {
  const first = values[rows[0]];
  return rows.some((row) => values[row] !== first && !(Number.isNaN(first) && Number.isNaN(values[row])));
}

/** A category whose vocabulary comes from the training rows alone. Levels found only in other rows come past it. */
function categorySource({ name, values, levels = [] }: LoadedColumn, training: Selection): Source {
  const seen = new Uint8Array(levels.length);
  for (let i = 0; i < training.length; i++) {
    const code = values[training[i]];
    if (!Number.isNaN(code)) seen[code] = 1;
  }
  const input = { name, kind: 'category' as const, levels: levels.filter((_, code) => seen[code]) };
  const textAt = (row: number): string | null => (Number.isNaN(values[row]) ? null : levels[values[row]]);
  if (input.levels.length === levels.length) return { input, values, textAt };
  let next = 0;
  const codes = levels.map((_, code) => (seen[code] ? next++ : input.levels.length));
  const recoded = emptyLike(values);
  for (let row = 0; row < values.length; row++)
    recoded[row] = Number.isNaN(values[row]) ? NaN : codes[values[row]];
  return { input, values: recoded, textAt };
}

function hasWords(textAt: NonNullable<Source['textAt']>, sample: Selection): boolean {
  const texts = Array.from(sample, textAt).filter((text) => text !== null);
  const words = texts.reduce((sum, text) => sum + countWords(text), 0);
  const spaced = texts.filter((text) => /[\s\u0e00-\u9fff\uff66-\uff9f]/.test(text)).length;
  return new Set(texts).size >= MIN_TEXTS && words >= MIN_WORDS * texts.length && spaced > texts.length / 2;
}

export interface SourceOptions {
  isDatetime: boolean;
  /** Whether to look for words and units in its levels. */
  readsText: boolean;
  /** Whether its levels recur enough to be worth keeping. */
  keepsLevels: boolean;
}

/** A column as an input, or undefined if it has neither levels to keep nor text to read. */
export function toSource(
  column: LoadedColumn,
  training: Selection,
  options: SourceOptions,
): Source | undefined {
  const { name, values, levels } = column;
  if (!levels)
    return { input: { name, kind: 'number', ...(options.isDatetime && { format: 'datetime' }) }, values };
  const category = categorySource(column, training);
  const textAt = category.textAt!;
  const sample = options.readsText ? subsample(training, SAMPLE_ROWS) : new Uint32Array();
  const units = findUnits(textAt, sample);
  const text = { units, hasWords: !units && hasWords(textAt, sample) };
  if (!units && !text.hasWords) return options.keepsLevels ? category : undefined;
  if (options.keepsLevels) return { ...category, ...text, input: { ...category.input, format: 'text' } };
  const lengths = new Float32Array(new SharedArrayBuffer(4 * values.length));
  for (let row = 0; row < lengths.length; row++) lengths[row] = textAt(row)?.length ?? NaN;
  return { ...text, input: { name, kind: 'number', format: 'text' }, values: lengths, textAt };
}
