import { z } from 'zod';
import { positionsOf } from '../../common/positions';
import {
  numberFeature,
  rounded,
  type Encoder,
  type Fitted,
  type InputColumn,
  type Supervision,
} from './encoder';
import { fitSparseRidge, sparseDot, type SparseRow } from './sparse-ridge';
import { characterShares, termsOf, TOKENIZER } from './tokens';

const MAX_TERMS = 30_000;
/** The terms that are features of their own, so that trees can combine them with other columns. */
const MAX_FLAGS = 24;
const MIN_FLAG_ROWS = 10;
const STATISTICS = ['known terms', 'share of digits', 'share of capitals'];

const numbers = z.array(z.number());
export const wordsSchema = z.object({
  kind: z.literal('words'),
  inputs: z.array(z.int().nonnegative()).length(1),
  tokenizer: z.literal([1, 2]).optional().describe('How a text is cut into terms. Default 1.'),
  terms: z.array(z.string()),
  rarities: z.array(z.number().positive()).describe("Each term's inverse document frequency."),
  scores: z
    .array(z.object({ intercept: z.number(), weights: numbers }))
    .describe("Linear models of the target on the text's terms."),
  flags: z.array(z.int().nonnegative()).describe('The terms whose presence is a feature.'),
});
export type Words = z.infer<typeof wordsSchema>;

/** Gives a text's known terms, weighted by their rarity and scaled to unit length. */
function vectorizer({
  terms,
  rarities,
  tokenizer = 1,
}: Pick<Words, 'terms' | 'rarities' | 'tokenizer'>): (text: string) => SparseRow {
  const places = positionsOf(terms);
  return (text) => {
    const known: number[] = [];
    for (const term of termsOf(text, tokenizer)) if (places.has(term)) known.push(places.get(term)!);
    const length = Math.sqrt(known.reduce((sum, place) => sum + rarities[place] ** 2, 0));
    return {
      columns: Uint32Array.from(known),
      values: Float64Array.from(known, (place) => rarities[place] / length),
    };
  };
}

export const wordsEncoder: Encoder<Words> = {
  outputs: ({ scores, flags, terms }, name) =>
    [
      ...scores.map((_, i) => (scores.length > 1 ? `word score ${i + 1}` : 'word score')),
      ...STATISTICS,
      ...flags.map((place) => `has "${terms[place]}"`),
    ].map((part) => numberFeature(`${name}: ${part}`)),
  lookup: ({ terms }) => terms,
  compile(encoding) {
    const { inputs, scores, flags } = encoding;
    const vectorize = vectorizer(encoding);
    return (values, texts, at) => {
      const given = texts[inputs[0]];
      const text = typeof given === 'string' ? given : '';
      const row = vectorize(text);
      for (const { intercept, weights } of scores) values[at++] = intercept + sparseDot(row, weights);
      values.set([row.columns.length, ...characterShares(text)], at);
      flags.forEach((place, i) => (values[at + STATISTICS.length + i] = Number(row.columns.includes(place))));
    };
  },
  fits: ({ terms, rarities, scores, flags }, [input]) =>
    input.format === 'text' &&
    [rarities, ...scores.map(({ weights }) => weights)].every(({ length }) => length === terms.length) &&
    flags.every((place) => place < terms.length),
};

/** The terms that more than one text has, commonest first, each with its number of texts. */
function countTerms(texts: string[]): [string, number][] {
  const counts = new Map<string, number>();
  for (const text of texts) for (const term of termsOf(text)) counts.set(term, (counts.get(term) ?? 0) + 1);
  return [...counts]
    .filter(([, count]) => count > 1)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_TERMS);
}

/**
 * Trees are poor at adding up thousands of rare words, and a linear model is good at it. So a ridge regression on
 * the terms gives the trees its score, which for a training row comes from the other folds.
 */
export function fitWords(input: number, { textAt }: InputColumn, supervision: Supervision): Fitted<Words> {
  const { rows, folds, foldCount, targets } = supervision;
  const texts = Array.from(rows, (row) => textAt?.(row) ?? '');
  const counted = countTerms(texts);
  const vocabulary: Pick<Words, 'terms' | 'rarities' | 'tokenizer'> = {
    tokenizer: TOKENIZER,
    terms: counted.map(([term]) => term),
    rarities: counted.map(([, count]) => rounded(1 + Math.log(texts.length / count))),
  };
  const vectors = texts.map(vectorizer(vocabulary));
  const all = rows.map((_, i) => i);
  const outOfFold = targets.map((target) => {
    const values = new Float64Array(rows.length);
    for (let fold = 0; fold < foldCount; fold++) {
      const { intercept, weights } = fitSparseRidge(
        vectors,
        target,
        all.filter((i) => (supervision.isForward ? folds[i] < fold : folds[i] !== fold)),
        counted.length,
        supervision.weights,
      );
      for (const i of all) if (folds[i] === fold) values[i] = intercept + sparseDot(vectors[i], weights);
    }
    return values;
  });
  const scores = targets.map((target) => {
    const { intercept, weights } = fitSparseRidge(vectors, target, all, counted.length, supervision.weights);
    return { intercept, weights: Array.from(weights, rounded) };
  });
  const effectOf = (place: number): number =>
    counted[place][1] * scores.reduce((sum, { weights }) => sum + weights[place] ** 2, 0);
  const flags = [...counted.keys()]
    .filter((place) => counted[place][1] >= MIN_FLAG_ROWS && counted[place][1] < texts.length)
    .sort((a, b) => effectOf(b) - effectOf(a))
    .slice(0, MAX_FLAGS);
  return { encoding: { kind: 'words', inputs: [input], ...vocabulary, scores, flags }, outOfFold };
}
