import { gather, type Examples, type Frame, type Labelled, type Selection } from '../frame';
import type { Predictor } from '../predictor';
import { deriveSeed, uniformAt } from '../random';
import { compileScorer } from '../scoring/scorer';
import { tasks } from '../task';
import { holdBetween, latestEdge, windowEdges } from './forward';

const SCORING_CHUNK = 65_536;

export interface Holdout {
  fit: Selection;
  held: Selection;
}

/** `open` counts the places of each class in each part, and `left` their sum by class. Each row draws one of its class's. */
function fillPlaces(classes: Uint8Array, left: Int32Array, open: Int32Array, seed: number): Uint8Array {
  const width = (open.length / left.length) | 0;
  const parts = new Uint8Array(classes.length);
  for (let i = 0; i < classes.length; i++) {
    const first = classes[i] * width;
    let place = (uniformAt(seed, i) * left[classes[i]]--) | 0;
    let part = 0;
    while (place >= open[first + part]) place -= open[first + part++];
    open[first + part]--;
    parts[i] = part;
  }
  return parts;
}

/** Deals the rows at random into parts of the given shares, exact to a row. Each class is dealt apart. */
function dealRows(examples: Labelled, rows: Selection, shares: number[], seed: number): Uint8Array {
  const { task, labels, classCount = 2 } = examples;
  const { hasClasses } = tasks[task];
  const classes = new Uint8Array(rows.length);
  for (let i = 0; hasClasses && i < rows.length; i++) classes[i] = labels[rows[i]];
  const left = new Int32Array(classCount);
  for (let i = 0; i < classes.length; i++) left[classes[i]]++;
  const places = [...left].flatMap((count) => {
    let reached = 0;
    return shares.map((share) => -Math.round(reached * count) + Math.round((reached += share) * count));
  });
  return fillPlaces(classes, left, Int32Array.from(places), seed);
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
export function systematicSample(length: number, most: number): Selection {
  const size = Math.min(length, most);
  const positions = new Uint32Array(size);
  for (let i = 0; i < size; i++) positions[i] = size === length ? i : ((i + uniformAt(0, i)) * length) / size;
  return positions;
}

export const subsample = (rows: Selection, most: number): Selection =>
  systematicSample(rows.length, most).map((i) => rows[i]);

export function holdPart(rows: Selection, parts: Uint8Array, part: number): Holdout {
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

/** Holds a `fraction` of the rows: the latest if they have times, and otherwise at random. */
export function holdOut(examples: Examples, rows: Selection, fraction: number, seed: number): Holdout {
  const { times } = examples;
  if (times) return holdBetween(times, rows, latestEdge(times, rows, fraction));
  return holdPart(rows, deal(examples, rows, [fraction, 1 - fraction], seed), 0);
}

/** Holds one of `folds` parts. With the same seed, each row is held by exactly one fold. With times, a fold is a window of the latest rows, and only earlier rows are fitted. */
export function holdFold(
  examples: Examples,
  rows: Selection,
  folds: number,
  fold: number,
  seed: number,
): Holdout {
  const { times, horizon } = examples;
  if (times) {
    const edges = windowEdges({ times, horizon }, rows, folds);
    const window = Math.min(fold, edges.length - 1);
    return holdBetween(times, rows, edges[window], edges[window - 1]);
  }
  return holdPart(rows, assignFolds(examples, rows, folds, seed), fold);
}

/** The validation windows of rows that have times, the latest first. */
export function forwardHoldouts({ times, horizon }: Labelled, rows: Selection): Holdout[] {
  return windowEdges({ times: times!, horizon }, rows).map((edge, i, edges) =>
    holdBetween(times!, rows, edge, edges[i - 1]),
  );
}

/** Gives a function for any model's predictions on some rows. It holds a copy of them only if they are few. */
export function rowPredictor(
  { features, columns }: Examples,
  rows: Selection,
): (predictor: Predictor) => Float64Array {
  const frameOf = (chunk: Selection): Frame => ({
    features,
    columns: columns.map((column) => gather(column, chunk)),
    length: chunk.length,
  });
  const whole = rows.length <= SCORING_CHUNK ? frameOf(rows) : undefined;
  return (predictor) => {
    const scorer = compileScorer(features, predictor);
    if (whole) return scorer.score(whole);
    const scores = new Float64Array(rows.length * scorer.width);
    for (let start = 0; start < rows.length; start += SCORING_CHUNK)
      scores.set(scorer.score(frameOf(rows.subarray(start, start + SCORING_CHUNK))), start * scorer.width);
    return scores;
  };
}

export function predictRows(examples: Examples, rows: Selection, predictor: Predictor): Float64Array {
  return rowPredictor(examples, rows)(predictor);
}

/** The same rows' sums, before the predictor's link. */
export function predictSums(examples: Examples, rows: Selection, predictor: Predictor): Float64Array {
  return predictRows(examples, rows, { ...predictor, link: 'identity' });
}
