import type { Cell } from './cell';

export const formulaStart = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
export const signedNumber = /^\s*[+-](?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?\s*$/i;
export const needsQuotes = /[",;\t\r\n]/;

export function quoteField(text: string): string {
  return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Text that a spreadsheet would run gets a leading apostrophe; `-3.5` does not. */
export const defused = (text: string): string =>
  formulaStart.test(text) && !signedNumber.test(text) ? `'${text}` : text;

/** The text that `defused` was given, if it made this. */
export const undefused = (text: string): string =>
  text.startsWith("'") && defused(text.slice(1)) === text ? text.slice(1) : text;

/** A field of a CSV file for people. */
export function csvCell(cell: Cell): string {
  return typeof cell === 'string' ? quoteField(defused(cell)) : String(cell ?? '');
}

/** One record with its line end. A lone empty field is quoted, so that it is no blank line. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',') || '""'}\n`;
}
