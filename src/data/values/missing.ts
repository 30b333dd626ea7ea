/** What programs write for a missing value of any type, in lower case. */
export const missingSpellings: readonly string[] = [
  ...['', 'na', 'n/a', 'nan', 'null', '\\n', '<na>', 'nat', '(null)'],
  ...['#n/a', '#na', '#null!', '#div/0!', '#value!', '#ref!', '#num!', '#name?'],
];

const anywhere = new Set(missingSpellings);

/** These can be real categories ("None", "-"), but never a number or a time. */
const amongQuantities = new Set([
  ...missingSpellings,
  ...['none', 'nil', 'missing', 'unknown', 'undefined', 'n.a.', '-nan'],
  ...['n.d.', 'n/d', 'k.a.', 's/d', '#nv', '#n/v', '#n/d', '#n/b', '#wert!', '#valeur!', '#¡valor!'],
  ...['-', '--', '---', '–', '—', '?', '.', '..'],
]);

export function isMissingCategory(trimmed: string): boolean {
  return trimmed.length <= 7 && anywhere.has(trimmed.toLowerCase());
}

export function isMissingQuantity(trimmed: string): boolean {
  return trimmed.length <= 9 && amongQuantities.has(trimmed.toLowerCase());
}
