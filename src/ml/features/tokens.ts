/** Bounds the work for one row. */
const MAX_CHARACTERS = 10_000;

/** Scripts that are written without spaces, and the marks of length that Japanese shares between two of them. */
const unspaced = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ーｰ`;

/** Each finds a character of a script that is written without spaces, a word, a run of digits, or any other symbol. */
const tokenizers = {
  // In this one, a word that has begun runs on through those scripts.
  1: /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{M}]+|\d+|[^\s]/gu,
  2: new RegExp(String.raw`[${unspaced}]|(?:(?![${unspaced}])[\p{L}\p{M}])+|\d+|[^\s]`, 'gu'),
};
export type Tokenizer = keyof typeof tokenizers;

/** What new models use. */
export const TOKENIZER = 2;

/**
 * A text's distinct terms: its words and symbols in lower case, each pair of neighbours, and for each number its
 * count of digits, as in `#5`. What this gives is part of the model format.
 */
export function termsOf(text: string, tokenizer: Tokenizer = TOKENIZER): Set<string> {
  const terms = new Set<string>();
  let previous: string | undefined;
  for (const found of text.slice(0, MAX_CHARACTERS).toLowerCase().match(tokenizers[tokenizer]) ?? []) {
    const word = found[0] >= '0' && found[0] <= '9' ? `#${found.length}` : found;
    terms.add(found).add(word);
    if (previous !== undefined) terms.add(`${previous} ${word}`);
    previous = word;
  }
  return terms;
}

export function countWords(text: string): number {
  return (text.slice(0, MAX_CHARACTERS).match(tokenizers[TOKENIZER]) ?? []).filter((found) =>
    /\p{L}/u.test(found),
  ).length;
}

/** The shares of a text's characters that are digits and capitals. */
export function characterShares(text: string): [digits: number, capitals: number] {
  const length = Math.min(text.length, MAX_CHARACTERS);
  let [digits, capitals] = [0, 0];
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    digits += Number(code >= 48 && code <= 57);
    capitals += Number(code >= 65 && code <= 90);
  }
  return [digits / (length || 1), capitals / (length || 1)];
}
