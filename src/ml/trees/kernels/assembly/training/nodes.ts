// From a node's rows to its best split. A field's cells are searched while they are still in the cache, and cleared.
import { searchLevels } from './levels';
import { measure } from './measure';
import {
  BIN_BYTES,
  Feature,
  featureAt,
  fieldAt,
  NodeTask,
  OrderTask,
  Search,
  setup,
  Workspace,
} from './records';
import { beginSearch } from './split-scorer';
import { searchThresholds } from './thresholds';

/** Whether the feature could split the node at all. */
function searchFeature(search: Search, feature: Feature, bins: usize, rank: u32, workspace: Workspace): bool {
  return feature.isCategory
    ? searchLevels(search, feature, bins, rank, workspace)
    : searchThresholds(search, feature, bins, rank, workspace.digits);
}

/** Adds `bytes` of cells to others, and clears them. */
function moveInto(sums: usize, cells: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += BIN_BYTES) {
    v128.store(sums + at, i64x2.add(v128.load(sums + at), v128.load(cells + at)));
    v128.store(cells + at, i64x2.splat(0));
  }
}

/** Sums a field's highest digit into its feature's bins, and folds the cells down to the digits below it. */
function unpack(feature: Feature, cells: usize, bins: usize): void {
  const bytes = feature.multiplier * BIN_BYTES;
  for (let digit: u32 = 0; digit < feature.radix; digit++) {
    const own = cells + digit * bytes;
    let sum = i64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += BIN_BYTES) sum = i64x2.add(sum, v128.load(own + at));
    v128.store(bins + (digit + feature.firstBin) * BIN_BYTES, sum);
    if (digit > 0) moveInto(cells, own, bytes);
  }
}

/** Takes bins from the parent's, copies them, and clears them, in one pass. Inlined with constant flags. */
// @inline
function handOver(bins: usize, end: usize, parent: usize, subtracts: bool, copy: usize, copies: bool): void {
  for (; bins < end; bins += BIN_BYTES, parent += BIN_BYTES, copy += BIN_BYTES) {
    const bin = v128.load(bins);
    if (subtracts) v128.store(parent, i64x2.sub(v128.load(parent), bin));
    if (copies) v128.store(copy, bin);
    v128.store(bins, i64x2.splat(0));
  }
}

function finishFeature(task: NodeTask, feature: Feature, bins: usize, workspace: Workspace): void {
  if (task.search) searchFeature(changetype<Search>(task.search), feature, bins, feature.index, workspace);
  const end = bins + feature.binCount * BIN_BYTES;
  const parent = task.parent + feature.offset;
  const copy = task.histogram + feature.offset;
  if (task.parent && task.histogram) handOver(bins, end, parent, true, copy, true);
  else if (task.parent) handOver(bins, end, parent, true, copy, false);
  else if (task.histogram) handOver(bins, end, parent, false, copy, true);
  else handOver(bins, end, parent, false, copy, false);
  if (task.siblingSearch)
    searchFeature(changetype<Search>(task.siblingSearch), feature, parent, feature.index, workspace);
}

export function measureAndSearch(task: NodeTask, workspace: Workspace): void {
  const stripe = task.stripe;
  const blocks = (setup().rows + setup().blockRows - 1) / setup().blockRows;
  if (task.partCount === 0) measure(stripe, task.ranges, 0, blocks, workspace.cells, workspace);
  if (task.search) beginSearch(changetype<Search>(task.search));
  if (task.siblingSearch) beginSearch(changetype<Search>(task.siblingSearch));
  for (let i: u32 = 0; i < stripe.fieldCount; i++) {
    const field = fieldAt(stripe, i);
    const cells = workspace.cells + field.offset;
    for (let part: u32 = 0; part < task.partCount; part++)
      moveInto(cells, task.parts + part * task.partBytes + field.offset, field.cellCount * BIN_BYTES);
    if (field.featureCount === 1) {
      finishFeature(task, featureAt(field, 0), cells, workspace);
      continue;
    }
    for (let digit = field.featureCount; digit > 0; digit--) {
      unpack(featureAt(field, digit - 1), cells, workspace.unpacked);
      finishFeature(task, featureAt(field, digit - 1), workspace.unpacked, workspace);
    }
    v128.store(cells, i64x2.splat(0));
  }
}

export function searchInOrder(task: OrderTask, workspace: Workspace): void {
  const search = task.search;
  beginSearch(search);
  let used: u32 = 0;
  for (let tried: u32 = 0; used < task.orderLength && tried < task.wanted; used++) {
    const feature = changetype<Feature>(load<u32>(task.order + 4 * used));
    if (searchFeature(search, feature, task.histogram + feature.offset, used, workspace)) tried++;
  }
  search.used = used;
}
