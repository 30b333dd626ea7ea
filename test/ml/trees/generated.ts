import fc from 'fast-check';
import type { Algorithm, Fit, Params } from '../../../src/ml/algorithm';
import { allRows, type Examples, type Feature, type Frame, type Task } from '../../../src/ml/frame';
import { resolveParams } from '../../../src/ml/params';
import type { Tree } from '../../../src/ml/predictor';
import { createRandom, type Random } from '../../../src/ml/random';
import type { LossSpec } from '../../../src/ml/task';
import type { TreeFitRequest } from '../../../src/ml/trees/growing';
import { addLeaf, emptyTree, splitLeaf } from '../../../src/ml/trees/tree-builder';

export const number = (name: string): Feature => ({ name, kind: 'number' });

export const category = (name: string, levels: number): Feature => ({
  name,
  kind: 'category',
  levels: Array.from({ length: levels }, (_, level) => `level ${level}`),
});

export function examplesOf(task: Task, features: Feature[], columns: number[][], labels: number[]): Examples {
  const arrays = columns.map((column) => Float64Array.from(column));
  return { task, features, columns: arrays, labels: Float64Array.from(labels), length: labels.length };
}

export const rowOf = (frame: Frame, row: number) => Float64Array.from(frame.columns, (column) => column[row]);

export function fitWith(
  algorithm: Algorithm,
  examples: Examples,
  params: Params,
  more: Partial<TreeFitRequest> = {},
): Promise<Fit> {
  const rows = allRows(examples.length);
  return algorithm.fit({
    examples,
    rows,
    params: resolveParams(algorithm, params),
    seed: 1,
    threads: 1,
    ...more,
  });
}

export interface ColumnShape {
  kind: Feature['kind'];
  distinct: number;
  missing: number;
}

export const columnShapes = (most: number) =>
  fc.array(
    fc.record<ColumnShape>({
      kind: fc.constantFrom('number', 'category'),
      distinct: fc.constantFrom(1, 2, 7, 40, 255, 256, 3000),
      missing: fc.constantFrom(0, 0, 0.2, 0.9),
    }),
    { minLength: 1, maxLength: most, size: 'max' },
  );

/** Whole numbers below each column's `distinct`, and a noisy label that depends on all of them. */
export function generateExamples(task: Task, shapes: ColumnShape[], length: number, seed: number): Examples {
  const random = createRandom(seed);
  const features = shapes.map(({ kind, distinct }, i) =>
    kind === 'number' ? number(`x${i}`) : category(`x${i}`, distinct),
  );
  const columns = shapes.map(({ distinct, missing }) =>
    Array.from({ length }, () => (random() < missing ? NaN : Math.floor(random() * distinct))),
  );
  const labels = Array.from({ length }, (_, row) => {
    const signal = columns.reduce(
      (sum, column, i) => sum + (Math.cos((5 * column[row]) / shapes[i].distinct) || 0.5),
      0,
    );
    const label = signal + 2 * random() - 1;
    return task === 'binary' ? Number(label > 0) : label;
  });
  return examplesOf(task, features, columns, labels);
}

/** A tree of any shape, as an import might have. Its thresholds are whole numbers, so rows fall on them. */
export function generateTree(shapes: ColumnShape[], depth: number, splits: number, random: Random): Tree {
  const tree = emptyTree();
  const below = (bound: number) => Math.floor(random() * bound);
  const open = [{ node: addLeaf(tree, random(), 1000), depth: 0 }];
  const lopsided = random() < 0.3;
  while (open.length > 0 && tree.feature.length < 2 * splits) {
    const [parent] = open.splice(lopsided ? -1 : below(open.length), 1);
    if (parent.depth === depth) continue;
    const feature = below(shapes.length);
    const { kind, distinct } = shapes[feature];
    const share = below(8) / 7;
    const children = [share, 1 - share].map((part) =>
      addLeaf(tree, random() - 0.5, part * tree.weight[parent.node]),
    );
    splitLeaf(tree, parent.node, {
      feature,
      threshold: kind === 'number' ? below(distinct) : 0,
      levels: kind === 'number' ? null : [...Array(distinct).keys()].filter(() => random() < 0.5),
      missingLeft: random() < 0.5,
      left: children[1],
      right: children[0],
      gain: 1,
    });
    open.push(...children.map((node) => ({ node, depth: parent.depth + 1 })));
  }
  return tree;
}

/** Every other number rises, and every fourth falls. */
export const withDirections = (features: readonly Feature[]): Feature[] =>
  features.map((feature, i) =>
    feature.kind === 'number' && i % 4 !== 3
      ? { ...feature, monotone: i % 2 ? 'decreasing' : 'increasing' }
      : feature,
  );

/** A regression's examples with labels that the loss takes, and under a log link with exposures. */
export function underLoss(examples: Examples, loss: LossSpec): Examples {
  if (loss.name === 'absolute' || loss.name === 'pinball') return { ...examples, loss };
  const exposures = Float64Array.from(examples.labels, (_, row) => 0.1 + (row % 7) / 4);
  const means = exposures.map((exposure, row) => exposure * Math.exp(examples.labels[row] / 3));
  return { ...examples, loss, exposures, labels: loss.name === 'gamma' ? means : means.map(Math.floor) };
}
