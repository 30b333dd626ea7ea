import { gather, type Examples, type Labelled, type Selection } from '../frame';
import type { Predictor } from '../predictor';
import { deriveSeed, uniformAt } from '../random';
import { compileScorer } from '../scoring/scorer';
import { tasks } from '../task';

const SCORING_CHUNK = 65_536;

export interface Split {
  fit: Selection;
  held: Selection;
}

/** Deals the rows at random into parts of the given shares, exact to a row. Each class is dealt apart. */
function dealRows(examples: Labelled, rows: Selection, shares: number[], seed: number): Uint8Array {
  const { task, labels, classCount = 2 } = examples;
  const { hasClasses } = tasks[task];
  const classOf = (row: number) => (hasClasses ? labels[row] : 0);
  const left = new Array<number>(classCount).fill(0);
  for (let i = 0; i < rows.length; i++) left[classOf(rows[i])]++;
  const places = left.map((count) => {
    let reached = 0;
    return shares.map((share) => -Math.round(reached * count) + Math.round((reached += share) * count));
  });
  const parts = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const label = classOf(rows[i]);
    const open = places[label];
    let place = Math.floor(uniformAt(seed, i) * left[label]--);
    let part = 0;
    while (place >= open[part]) place -= open[part++];
    open[part]--;
    parts[i] = part;
  }
  return parts;
}

/** As `dealRows`, but the rows of a group all go where the first of them does. */
function deal(examples: Labelled, rows: Selection, shares: number[], seed: number): Uint8Array {
  const { groups } = examples;
  if (!groups) return dealRows(examples, rows, shares, seed);
  const places = new Int32Array(groups.length).fill(-1);
  let count = 0;
  const firsts = rows.filter((row) => places[groups[row]] < 0 && (places[groups[row]] = count++) >= 0);
  const parts = dealRows(examples, firsts, shares, seed);
  return Uint8Array.from(rows, (row) => parts[places[groups[row]]]);
}

/** The fold that holds each of the rows. */
function assignFolds(examples: Labelled, rows: Selection, folds: number, seed: number): Uint8Array {
  return deal(examples, rows, new Array<number>(folds).fill(1 / folds), seed);
}

export const FOLDS = 5;

/**
 * The folds that encodings and the automatic fit share. A fold that validates a fit then has encodings that come from
 * the fit's own rows alone.
 */
export function standardFolds(examples: Labelled, rows: Selection, seed: number): Uint8Array {
  return assignFolds(examples, rows, FOLDS, deriveSeed(seed, 301));
}

/** Up to `most` positions below `length`, one drawn from each equal stretch. */
export function spreadSample(length: number, most: number): Selection {
  const size = Math.min(length, most);
  return new Uint32Array(size).map((_, i) =>
    size === length ? i : Math.floor(((i + uniformAt(0, i)) * length) / size),
  );
}

export function holdPart(rows: Selection, parts: Uint8Array, part: number): Split {
  let size = 0;
  for (let i = 0; i < rows.length; i++) if (parts[i] === part) size++;
  const held = new Uint32Array(new SharedArrayBuffer(4 * size));
  const fit = new Uint32Array(new SharedArrayBuffer(4 * (rows.length - size)));
  for (let i = 0, h = 0; i < rows.length; i++) {
    if (parts[i] === part) held[h++] = rows[i];
    else fit[i - h] = rows[i];
  }
  return { fit, held };
}

/** Holds a random `fraction` of the rows. */
export function holdOut(examples: Examples, rows: Selection, fraction: number, seed: number): Split {
  return holdPart(rows, deal(examples, rows, [fraction, 1 - fraction], seed), 0);
}

/** Holds one of `folds` parts. With the same seed, each row is held by exactly one fold. */
export function holdFold(
  examples: Examples,
  rows: Selection,
  folds: number,
  fold: number,
  seed: number,
): Split {
  return holdPart(rows, assignFolds(examples, rows, folds, seed), fold);
}

/** The predictions for some rows, without copying all of them at once. */
export function predictRows(
  { features, columns }: Examples,
  rows: Selection,
  predictor: Predictor,
): Float64Array {
  const scorer = compileScorer(features, predictor);
  const scores = new Float64Array(rows.length * scorer.width);
  for (let start = 0; start < rows.length; start += SCORING_CHUNK) {
    const chunk = rows.subarray(start, start + SCORING_CHUNK);
    const frame = { features, columns: columns.map((column) => gather(column, chunk)), length: chunk.length };
    scores.set(scorer.score(frame), start * scorer.width);
  }
  return scores;
}

/** The same rows' sums, before the predictor's link. */
export function predictSums(examples: Examples, rows: Selection, predictor: Predictor): Float64Array {
  return predictRows(examples, rows, { ...predictor, link: 'identity' });
}
