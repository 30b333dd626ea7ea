import { quote, Unprocessable } from '../../common/errors';
import type { Cell } from '../values/cell';
import { requireColumnCount } from '../tables/column-names';
import {
  firstRecords,
  inParts,
  type RawRecord,
  type RawTable,
  type ReadContext,
  sampleRows,
} from '../tables/raw-table';
import { openGrid } from './grid';
import { isObject, type JsonItem, type JsonObject, jsonItems } from './json-items';
import { rowsInObject } from './json-layouts';
import type { TextFile } from './text';

type Items = () => AsyncIterable<JsonItem[]> | Iterable<JsonItem[]>;

const deepestFlattened = 4;

function cellOf(value: unknown): Cell {
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : ((value as Cell) ?? null);
}

/** `{"a": {"b": 1}}` has the column `a.b`. */
function eachField(
  object: JsonObject,
  visit: (name: string, value: unknown) => void,
  path = '',
  depth = 1,
): void {
  for (const key of Object.keys(object)) {
    const value = object[key];
    if (isObject(value) && depth < deepestFlattened) eachField(value, visit, `${path}${key}.`, depth + 1);
    else visit(path + key, value);
  }
}

async function openObjects(name: string, items: Items, context: ReadContext): Promise<RawTable> {
  // Any object may bring a new key, so the header costs a pass of its own.
  const positions = new Map<string, number>();
  const { rows } = context.limits;
  let [hasNulls, count] = [false, 0];
  function addColumn(key: string, value: unknown): void {
    if (!positions.has(key)) positions.set(key, positions.size);
    hasNulls ||= value === null;
  }
  for await (const batch of items()) {
    for (const { value } of batch) if (isObject(value)) eachField(value, addColumn);
    requireColumnCount(name, positions.size, context.limits);
    if ((count += batch.length) > (rows?.most ?? Infinity)) throw rows!.tooMany();
  }
  if (positions.size === 0) {
    throw new Unprocessable(
      `${quote(name)} holds no valid JSON object with a field. Send an array of objects, or one object a line.`,
    );
  }
  function recordOf({ line, value, cutOff }: JsonItem): RawRecord {
    const cells = Array<Cell>(positions.size).fill(null);
    if (!isObject(value)) return { line, cells, fault: cutOff ? 'cut off' : 'not a JSON object' };
    eachField(value, (key, field) => (cells[positions.get(key)!] = cellOf(field)));
    return { line, cells };
  }
  async function* records(): AsyncIterable<RawRecord[]> {
    for await (const batch of items()) for (const part of inParts(batch)) yield part.map(recordOf);
  }
  const writtenHeader = [...positions.keys()];
  const header = writtenHeader.map((key) => key.trim());
  return { name, header, writtenHeader, hasNulls, records, ...(await firstRecords(records(), sampleRows)) };
}

/** Arrays in an array are lines of a grid, numbered by their place: they may all stand on one line of text. */
function openArrays(name: string, items: Items, context: ReadContext): Promise<RawTable | undefined> {
  async function* grid(): AsyncIterable<RawRecord[]> {
    let line = 0;
    for await (const batch of items()) {
      yield batch.map(({ value }) => ({
        line: ++line,
        cells: Array.isArray(value) ? value.map(cellOf) : ['?'],
      }));
    }
  }
  return openGrid(name, grid, context);
}

/** JSON Lines, an array, or one object that holds the table. */
export async function openJson(file: TextFile, context: ReadContext): Promise<RawTable | undefined> {
  let items: Items = () => jsonItems(file);
  let first: JsonItem[] = [];
  for await (const batch of items()) if ((first = first.concat(batch)).length > 1) break;
  if (first.length === 0) return undefined;
  const [{ value, text = '', line, listed }] = first;
  if (first.length === 1 && !listed && isObject(value)) {
    const { rows, otherLists } = rowsInObject(value, text);
    if (otherLists > 0) {
      context.warnings.add(
        `${quote(file.name)} holds several lists. The one of ${rows.length} rows was read, and the others were ignored.`,
      );
    }
    first = rows.map((row, index) => ({ line: line + index, value: row }));
    items = () => [first];
  }
  return (Array.isArray(first[0]?.value) ? openArrays : openObjects)(file.name, items, context);
}
