import { gather, type Column, type Examples, type Selection } from '../frame';
import { LEAF, mapSums, type Predictor, type Tree } from '../predictor';
import { createRandom, type Random } from '../random';
import { sortNumbers } from '../sort';
import { midway, rankAmong } from '../trees/histograms/binning';

/** A number's copies have about this many thresholds between them. */
const THRESHOLDS = 96;
const MAX_COPIES = 16;
const MAX_FEATURES = 200;

interface Copy {
  original: number;
  column: Column;
  /** The copy holds the number of these that lie below the original's value. Absent if it is the original itself. */
  edges?: Float64Array;
}

/** One threshold at random from each of `count` equal stretches of the values, less those that coincide. */
function drawEdges(sorted: Float64Array, count: number, random: Random): Float64Array {
  const edges = new Set<number>();
  for (let i = 0; i < count; i++) {
    const below = rankAmong(sorted, sorted[Math.floor(((i + random()) * sorted.length) / count)]);
    if (below > 0) edges.add(midway(sorted[below - 1], sorted[below]));
  }
  return Float64Array.from(edges);
}

function copiesOf(
  examples: Examples,
  original: number,
  rows: Selection,
  count: number,
  random: Random,
): Copy[] {
  const column = examples.columns[original];
  const cuts = Math.ceil(THRESHOLDS / count);
  const sorted = sortNumbers(gather(column, rows).filter((x) => !Number.isNaN(x)));
  const distinct = sorted.filter((x, i) => i === 0 || x !== sorted[i - 1]);
  const isCoarse = examples.features[original].kind === 'category' || distinct.length <= cuts + 1;
  return Array.from({ length: count }, (_, copy) => {
    if (isCoarse) return { original, column };
    // Every other copy is cut evenly among the distinct values, so that one frequent value cannot hide the rest.
    const edges = drawEdges(copy % 2 ? distinct : sorted, cuts, random);
    const ranks = new Float32Array(new SharedArrayBuffer(4 * column.length));
    for (let row = 0; row < column.length; row++)
      ranks[row] = Number.isNaN(column[row]) ? NaN : rankAmong(edges, column[row]);
    return { original, column: ranks, edges };
  });
}

function onOriginals(tree: Tree, copies: Copy[]): Tree {
  const threshold = tree.threshold.map((own, node) => {
    const edges = tree.feature[node] === LEAF ? undefined : copies[tree.feature[node]].edges;
    // A threshold past the last edge only parts present values from missing ones.
    return edges ? (edges.at(Math.floor(own)) ?? Number.MAX_VALUE) : own;
  });
  return {
    ...tree,
    threshold,
    feature: tree.feature.map((copy) => (copy === LEAF ? LEAF : copies[copy].original)),
  };
}

/**
 * Several copies of each feature, each number cut at a few random thresholds. A node that draws some of the copies
 * then chooses among a few random thresholds, as in extremely randomised trees (Geurts, Ernst and Wehenkel, 2006).
 * It cannot pick the one that best fits the noise, and many such trees add up to a smooth curve.
 */
export function coarseCopies(
  examples: Examples,
  rows: Selection,
  seed: number,
): { examples: Examples; restore: (predictor: Predictor) => Predictor } {
  const { features } = examples;
  const count = Math.min(MAX_COPIES, Math.ceil(MAX_FEATURES / features.length));
  const random = createRandom(seed);
  const copies = features.flatMap((_, original) => copiesOf(examples, original, rows, count, random));
  return {
    examples: {
      ...examples,
      features: copies.map(({ original }) => features[original]),
      columns: copies.map(({ column }) => column),
    },
    restore: (predictor) =>
      mapSums(predictor, (sum) => ({ ...sum, trees: sum.trees.map((tree) => onOriginals(tree, copies)) })),
  };
}
