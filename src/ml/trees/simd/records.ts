// The records of ../kernels/assembly/training/records.ts, which says what each field means. A record's float64 fields
// come first. These give each field's place: in floats from the record's start, or in 32-bit words.
import type { Kernel } from '../../losses/loss';

function record<Float extends string = never, Word extends string = never>(
  floats: Float[],
  words: Word[],
): Record<Float | Word, number> & { bytes: number } {
  const places = [
    ...floats.map((name, i) => [name, i]),
    ...words.map((name, i) => [name, 2 * floats.length + i]),
  ];
  return {
    ...(Object.fromEntries(places) as Record<Float | Word, number>),
    bytes: 8 * floats.length + 4 * words.length,
  };
}

export const BIN_BYTES = 16;
export const SETUP_ADDRESS = 4096;
export const lossKernels: Record<Kernel, number> = {
  squared: 0,
  logistic: 1,
  softmax: 2,
  tweedie: 3,
  pinball: 4,
};
export const taskKinds = { block: 0, part: 1, node: 2, order: 3, code: 4, transpose: 5 };

export const Setup = record(
  ['penalty', 'residualUnit', 'hessianUnit', 'bound', 'lossUnit', 'parameter', 'maxGradient'],
  [
    'minSize',
    'minLevelSize',
    'sizeIsHessian',
    'entropy',
    'loss',
    'constantHessian',
    'additive',
    'classCount',
    'rows',
    'blockRows',
    'start',
    'labels',
    'scores',
    'pairs',
    'order',
    'weights',
    'drawLimits',
    'powers',
    'totals',
  ],
);
export const Workspace = record(
  [],
  ['cells', 'unpacked', 'spare', 'segments', 'gathered', 'keys', 'otherKeys', 'digits'],
);
export const FeatureRecord = record(
  [],
  ['index', 'binCount', 'offset', 'isCategory', 'sign', 'firstBin', 'radix', 'multiplier'],
);
export const FieldRecord = record([], ['offset', 'cellCount', 'features', 'featureCount', 'column']);
export const StripeRecord = record([], ['fields', 'fieldCount', 'fieldBytes', 'rows']);
export const Range = record([], ['from', 'to', 'otherFrom', 'otherTo']);
export const SearchRecord = record(
  [
    'residual',
    'hessian',
    'size',
    'score',
    'leftResidual',
    'leftHessian',
    'leftSize',
    'missingSize',
    'listedSize',
  ],
  ['feature', 'rank', 'withMissing', 'cut', 'next', 'levels', 'used'],
);
export const RowStep = record(
  ['leftValue', 'rightValue'],
  ['ranges', 'rightRanges', 'column', 'fieldBytes', 'sides', 'powers'],
);
export const BlockTask = record(
  ['loss', 'residual', 'hessian', 'size'],
  ['block', 'steps', 'stepCount', 'rootRanges', 'seed', 'output'],
);
export const PartTask = record([], ['stripe', 'ranges', 'fromBlock', 'toBlock', 'cells']);
export const NodeTask = record(
  [],
  ['stripe', 'ranges', 'parts', 'partCount', 'partBytes', 'histogram', 'parent', 'search', 'siblingSearch'],
);
export const OrderTask = record([], ['histogram', 'search', 'order', 'orderLength', 'wanted']);
export const CodeTask = record([], ['field', 'fieldBytes', 'first', 'length', 'values', 'edges']);
export const TransposeTask = record([], ['stripe', 'first', 'length']);
