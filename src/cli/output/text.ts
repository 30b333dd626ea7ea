/** What a terminal would act on: control characters, and the marks that reverse the direction of text. */
const controls = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const isLayout = (character: string): boolean => character === '\n' || character === '\t';

/** Users' text for one line of a terminal. */
export function printable(text: string): string {
  return text.replace(controls, (character) => (isLayout(character) ? ' ' : ''));
}

/** The same for text whose lines and tabs are its own. */
export function printableLines(text: string): string {
  return text.replace(controls, (character) => (isLayout(character) ? character : ''));
}

export function jsonEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** JSON that parses to the same value and is safe to print. `JSON.stringify` alone leaves some controls in. */
export function printableJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(controls, (character) =>
    character === '\n' ? character : jsonEscape(character),
  );
}

export const formatCount = (value: number): string => value.toLocaleString('en-US');

export const countOf = (value: number, noun: string): string =>
  `${formatCount(value)} ${noun}${value === 1 ? '' : 's'}`;

export function formatNumber(value: number | null | undefined): string {
  if (value === null || value === undefined) return '-';
  const size = Math.abs(value);
  if (size >= 1000) return formatCount(Math.round(value));
  return value > 0 && value < 0.001 ? value.toExponential(2) : value.toFixed(size >= 10 ? 2 : 4);
}

/** Rows as lines with aligned columns. */
export function table(rows: readonly string[][], indent = ''): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return cells.map((row) => (indent + row.map((cell, i) => cell.padEnd(widths[i])).join('  ')).trimEnd());
}

/** A titled part of a report, or nothing if it has no lines. */
export function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines];
}

export function warningSection(warnings: readonly string[]): string[] {
  return section(
    'Warnings',
    [...new Set(warnings)].map((warning) => `  - ${warning}`),
  );
}
