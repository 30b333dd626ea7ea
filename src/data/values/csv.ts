import type { Cell } from './cell';

export const formulaStart = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
export const signedNumber = /^\s*[+-](?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?\s*$/i;
const needsQuotes = /[",;\t\r\n]/;
const needsCare = new RegExp(`${formulaStart.source}|${needsQuotes.source}`);

export function quoteField(text: string): string {
  return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A field of a CSV file for people. Text that a spreadsheet would run gets a leading apostrophe; `-3.5` does not. */
export function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return cell === null ? '' : String(cell);
  if (!needsCare.test(cell)) return cell;
  return quoteField(formulaStart.test(cell) && !signedNumber.test(cell) ? `'${cell}` : cell);
}

/** One record with its line end. A lone empty field is quoted, so that it is no blank line. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',') || '""'}\n`;
}
