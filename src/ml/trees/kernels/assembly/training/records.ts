// What JavaScript and the kernels tell each other. ../../../simd/records.ts lists the same fields in the same order.
// A `usize` is an address in the shard's memory, and 0 stands for none.

/** A bin is two 64-bit lanes: the residuals' sum, then the hessians' sum in 40 bits with the count of rows above it. */
export const BIN_BYTES: usize = 16;
export const COUNT_SHIFT: u64 = 40;
export const HESSIAN_MASK: u64 = (1 << 40) - 1;

export const SQUARED: u32 = 0;
export const LOGISTIC: u32 = 1;
export const SOFTMAX: u32 = 2;
export const TWEEDIE: u32 = 3;
export const PINBALL: u32 = 4;

/** What holds for the whole fit. */
@unmanaged
export class Setup {
  penalty: f64;
  residualUnit: f64;
  hessianUnit: f64;
  /** On a residual, or on log-odds. */
  bound: f64;
  /** A softmax loss is rounded to multiples of its inverse, so that sums of losses are exact. */
  lossUnit: f64;
  /** The Tweedie power, or the pinball loss's level. */
  parameter: f64;
  maxGradient: f64;
  minSize: u32;
  minLevelSize: u32;
  /** A bin's size is its hessian where that counts draws, and otherwise its count of rows. */
  sizeIsHessian: u32;
  entropy: u32;
  loss: u32;
  constantHessian: u32;
  additive: u32;
  classCount: u32;
  rows: u32;
  blockRows: u32;
  /** The position of the first row among all the training rows. */
  start: u32;
  labels: usize;
  scores: usize;
  /** Each row's residual and hessian, as 32-bit whole numbers. */
  pairs: usize;
  /** For each block, its 16-bit row numbers, grouped by node. */
  order: usize;
  weights: usize;
  /** A row is drawn more than `k` times when its random number reaches the `k`th of these 64-bit limits. */
  drawLimits: usize;
  /** In softmax boosting: e to the power of each score, laid out [class][row], and each row's total of them. */
  powers: usize;
  totals: usize;
}

export function setup(): Setup {
  return changetype<Setup>(4096);
}

/** One thread's own memory. Its histograms are all zeros between tasks. */
@unmanaged
export class Workspace {
  cells: usize;
  unpacked: usize;
  spare: usize;
  segments: usize;
  gathered: usize;
  keys: usize;
  otherKeys: usize;
  digits: usize;
}

@unmanaged
export class Feature {
  index: u32;
  /** With the missing bin. */
  binCount: u32;
  /** In bytes, within a node's histogram. */
  offset: usize;
  isCategory: u32;
  /** 1 if a split's right side may not be below its left, -1 for the reverse, and otherwise 0. */
  sign: i32;
  /** Within its field it is a digit: its bin less `firstBin`, below `radix`, times `multiplier`. */
  firstBin: u32;
  radix: u32;
  multiplier: u32;
}

/** One or two bytes of each row, which hold the bins of one or several features. */
@unmanaged
export class Field {
  /** In bytes, within its stripe's cells. */
  offset: usize;
  cellCount: u32;
  features: usize;
  featureCount: u32;
  column: usize;
}

/** Fields that are stored row by row and measured together. */
@unmanaged
export class Stripe {
  fields: usize;
  fieldCount: u32;
  /** 1 or 2. */
  fieldBytes: u32;
  rows: usize;
}

/** Where a node's rows lie in one block's order: those drawn for the tree, and the others, which only keep a score. */
@unmanaged
export class Range {
  from: u32;
  to: u32;
  otherFrom: u32;
  otherTo: u32;
}

/** A node's totals, and the best split of it among the features that have been tried. */
@unmanaged
export class Search {
  residual: f64;
  hessian: f64;
  size: f64;
  score: f64;
  leftResidual: f64;
  leftHessian: f64;
  leftSize: f64;
  missingSize: f64;
  listedSize: f64;
  /** -1 until a split beats the node itself. */
  feature: i32;
  /** Of two equal splits, the one of lower rank wins. */
  rank: u32;
  withMissing: u32;
  /** A number's last bin on the left and first on the right; or how many levels go left, and how many are listed. */
  cut: u32;
  next: u32;
  /** Room for a category's listed bins, in the order in which they go left. */
  levels: usize;
  /** How many features of an order were gone through. */
  used: u32;
}

/** What happens to a node's rows: they are divided between two children, or get their leaves' values. */
@unmanaged
export class RowStep {
  leftValue: f64;
  rightValue: f64;
  ranges: usize;
  /** None for leaves. */
  rightRanges: usize;
  column: usize;
  fieldBytes: u32;
  /** For each value of the field, 0 for left or 1 for right. None where all go left. */
  sides: usize;
  /** The class's powers, in softmax boosting. */
  powers: usize;
}

@unmanaged
export class BlockTask {
  loss: f64;
  residual: f64;
  hessian: f64;
  size: f64;
  block: u32;
  steps: usize;
  stepCount: u32;
  /** If present, a tree is started after the steps, and the four sums above are written. */
  rootRanges: usize;
  seed: u32;
  output: u32;
}

/** Adds a node's rows in some blocks to a stripe's cells. */
@unmanaged
export class PartTask {
  stripe: Stripe;
  ranges: usize;
  fromBlock: u32;
  toBlock: u32;
  cells: usize;
}

/** Measures a node on one stripe, derives its sibling from their parent, and searches both. */
@unmanaged
export class NodeTask {
  stripe: Stripe;
  ranges: usize;
  /** If there are any, the rows have been added to these cells already. */
  parts: usize;
  partCount: u32;
  partBytes: usize;
  /** Where to keep the node's histogram. */
  histogram: usize;
  /** The parent's histogram, which becomes the sibling's. */
  parent: usize;
  search: usize;
  siblingSearch: usize;
}

/** Searches a whole histogram by an order of features, until `wanted` of them could split it. */
@unmanaged
export class OrderTask {
  histogram: usize;
  search: Search;
  /** The features' addresses. */
  order: usize;
  orderLength: u32;
  wanted: u32;
}

/** FeatureOrder a block of raw values into a field's bins. */
@unmanaged
export class CodeTask {
  field: Field;
  fieldBytes: u32;
  first: u32;
  length: u32;
  /** Float64 values, a block's room for each of the field's features. */
  values: usize;
  /** For each feature: the address of its padded edges, and how many there are. */
  edges: usize;
}

/** Copies a block of a stripe's columns into its rows. */
@unmanaged
export class TransposeTask {
  stripe: Stripe;
  first: u32;
  length: u32;
}

export function fieldAt(stripe: Stripe, i: u32): Field {
  return changetype<Field>(stripe.fields + i * offsetof<Field>());
}

export function featureAt(field: Field, i: u32): Feature {
  return changetype<Feature>(field.features + i * offsetof<Feature>());
}

export function rangeAt(ranges: usize, block: u32): Range {
  return changetype<Range>(ranges + block * offsetof<Range>());
}
