import { InvalidInput, quoteAll } from '../common/errors';
import type { Decoder } from './decoder';
import { CLASH } from './input-reader';

/** Fills a decoder's slots with one row's cells. */
export type RowReader = (row: number, cells: unknown[]) => void;

/** Rows in any shape. They bind to a model's inputs by name, and by position only if they have no names. */
export interface RowSource {
  length: number;
  /** Whether the request was one bare row, and no list of them. */
  isLoneRow?: boolean;
  /** Whether its values come in the model's order, with no names. */
  isPositional?: boolean;
  /** What was guessed in reading their file. */
  notices?: string[];
  /** A cell that is no input of the model, such as an id. Rows with no names have none. */
  cellAt?: (name: string, row: number) => unknown;
  bind(decoder: Decoder): RowReader;
}

export type Row = Record<string, unknown>;

/** `{"a": {"b": 1}}` gives the column `a.b`, as it does in a file, and `{"a": null}` says that `a.b` is missing. */
function readNested(decoder: Decoder, path: string, value: object | null, cells: unknown[]): void {
  const prefix = `${path}.`;
  if (!decoder.nestedPrefixes.has(prefix)) return;
  if (value === null) {
    decoder.names.forEach((name, slot) => name.startsWith(prefix) && (cells[slot] ??= null));
    return;
  }
  for (const [key, cell] of Object.entries(value) as [string, unknown][]) {
    const slot = decoder.slotOf(prefix + key);
    if (slot >= 0) cells[slot] ??= cell;
    else if (typeof cell === 'object') readNested(decoder, prefix + key, cell, cells);
  }
}

/** Rows as objects, which need not all have the same fields. */
export function objectRows(rows: readonly Row[]): RowSource {
  return {
    length: rows.length,
    cellAt: (name, row) => rows[row][name],
    bind: (decoder) => (index, cells) => {
      const row = rows[index];
      for (let slot = 0; slot < cells.length; slot++) cells[slot] = undefined;
      for (const field in row) {
        const slot = decoder.slotOf(field);
        const cell = row[field];
        if (slot < 0) {
          if (decoder.hasNestedNames && typeof cell === 'object') readNested(decoder, field, cell, cells);
        } else if (cells[slot] === undefined || cells[slot] === cell) cells[slot] = cell;
        else cells[slot] = Object.hasOwn(row, decoder.names[slot]) ? row[decoder.names[slot]] : CLASH;
      }
    },
  };
}

/** Rows as named columns of equal length. A feature that no column gives is refused once, not on every row. */
export function columnRows(length: number, columns: ReadonlyMap<string, ArrayLike<unknown>>): RowSource {
  return rowsOfColumns(length, columns, (column, row) => column?.[row]);
}

/** The same, for columns of any kind. `cellOf` gets undefined for a column that was not sent. */
export function rowsOfColumns<Column>(
  length: number,
  columns: ReadonlyMap<string, Column>,
  cellOf: (column: Column | undefined, row: number) => unknown,
): RowSource {
  return {
    length,
    cellAt: (name, row) => cellOf(columns.get(name), row),
    bind(decoder) {
      const bound = bindColumns(decoder, columns);
      return (row, cells) => {
        for (let slot = 0; slot < bound.length; slot++) cells[slot] = cellOf(bound[slot], row);
      };
    },
  };
}

export function bindColumns<Column>(
  decoder: Decoder,
  columns: ReadonlyMap<string, Column>,
): (Column | undefined)[] {
  return bindNames(decoder, [...columns.keys()]).map((name) =>
    name === undefined ? undefined : columns.get(name),
  );
}

/** For each slot, which of these columns fills it. The model's own name for a column beats any other. */
export function bindNames(decoder: Decoder, given: readonly string[]): (string | undefined)[] {
  const bySlot = new Map<number, string[]>();
  for (const name of given) {
    const slot = decoder.slotOf(name);
    if (slot < 0) continue;
    if (!bySlot.has(slot)) bySlot.set(slot, []);
    bySlot.get(slot)!.push(name);
  }
  if (decoder.isUnnamed && given.length === decoder.names.length && bySlot.size === 0) return [...given];
  const exact = new Set(given);
  const bound = decoder.names.map((name, slot) => {
    const candidates = exact.has(name) ? [name] : (bySlot.get(slot) ?? []);
    if (candidates.length < 2) return candidates.at(0);
    throw InvalidInput.about(
      name,
      `The columns ${quoteAll(candidates)} all mean "${name}". Send one of them.`,
    );
  });
  const absent = decoder.absentFeatures((slot) => bound[slot] !== undefined);
  if (absent.length > 0) {
    const found = given.length ? ` Found: ${quoteAll(given)}.` : '';
    throw new InvalidInput(absent.map(({ message }) => message).join(' ') + found, absent);
  }
  return bound;
}
