// The search for a category's best subset of levels: a run from one end, once they are sorted by mean (Fisher, 1958).
import { BIN_BYTES, Feature, HESSIAN_MASK, Search, setup, Workspace } from './records';
import { offer, sizeMask, sizeOf, sizeShift } from './split-scorer';
import { SLACK } from './thresholds';

const MAX_INSERTED: usize = 48;

/** A level's mean as a float32 whose bits sort as it does, above its bin. */
function keyOf(bin: usize, index: u32): u64 {
  const mean = <f32>(
    (<f64>load<i64>(bin) / (<f64>(<i64>(load<u64>(bin, 8) & HESSIAN_MASK)) + setup().penalty))
  );
  const bits = reinterpret<i32>(mean);
  return ((<u64>(<u32>(bits ^ ((bits >> 31) | (1 << 31))))) << 32) | index;
}

function sortByInsertion(keys: usize, end: usize): void {
  for (let next = keys + 8; next < end; next += 8) {
    const key = load<u64>(next);
    let at = next;
    for (; at > keys && load<u64>(at - 8) > key; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, key);
  }
}

/** Moves the keys in the order of their byte at `place`, and keeps the order of equal ones. */
function sortByByte(from: usize, to: usize, bytes: usize, place: usize, counts: usize): void {
  for (let at = counts; at < counts + 1024; at += 16) v128.store(at, i64x2.splat(0));
  for (let at = from + place; at < from + bytes; at += 8) {
    const count = counts + 4 * <usize>load<u8>(at);
    store<u32>(count, load<u32>(count) + 8);
  }
  for (let at = counts; at < counts + 1024; at += 4) {
    const size = load<u32>(at);
    store<u32>(at, to);
    to += size;
  }
  for (let at = from; at < from + bytes; at += 8) {
    const count = counts + 4 * <usize>load<u8>(at + place);
    store<u64>(load<u32>(count), load<u64>(at));
    store<u32>(count, load<u32>(count) + 8);
  }
}

/**
 * Offers each run of the sorted keys that starts at `first` and goes by `step`. False if none leaves enough rows.
 * A run that cannot win is ruled out without a division, by the formula in thresholds.ts.
 */
function scan(
  search: Search,
  feature: Feature,
  bins: usize,
  rank: u32,
  first: usize,
  step: isize,
  count: u32,
): bool {
  const mask = sizeMask();
  const minSize = (<u64>setup().minSize) << sizeShift();
  const total = (<u64>(<i64>search.size)) << sizeShift();
  const penalty = setup().penalty;
  const whole = search.hessian + 2 * penalty;
  const mean = search.residual / whole;
  const bound = setup().entropy ? 0 : (search.score * (1 - SLACK) - mean * search.residual) / whole;
  let residuals: i64 = 0;
  let lane: u64 = 0;
  let cut: u32 = 0;
  let couldSplit = false;
  for (let i: u32 = 0; i < count; i++) {
    const bin = bins + load<u32>(first + i * step) * BIN_BYTES;
    residuals += load<i64>(bin);
    lane += load<u64>(bin, 8);
    const size = lane & mask;
    if (size < minSize) continue;
    if (total - size < minSize) break;
    couldSplit = true;
    const left = <f64>(<i64>(lane & HESSIAN_MASK)) + penalty;
    const excess = <f64>residuals - mean * left;
    if (excess * excess < bound * left * (whole - left)) continue;
    if (offer(search, residuals, lane, feature, rank)) cut = i + 1;
  }
  if (cut === 0) return couldSplit;
  for (let i: u32 = 0; i < count; i++) store<u16>(search.levels + 2 * i, load<u32>(first + i * step));
  search.cut = cut;
  search.next = count;
  search.withMissing = 0;
  return true;
}

export function searchLevels(
  search: Search,
  feature: Feature,
  bins: usize,
  rank: u32,
  workspace: Workspace,
): bool {
  const keys = workspace.keys;
  const mask = sizeMask();
  const minSize = (<u64>setup().minLevelSize) << sizeShift();
  let end = keys;
  for (let index: u32 = 1, last = feature.binCount; index < last; index++) {
    store<u32>(end, index);
    end += (<usize>((load<u64>(bins + index * BIN_BYTES, 8) & mask) >= minSize)) << 3;
  }
  if (end === keys) return false;
  let listed: u64 = 0;
  for (let at = keys; at < end; at += 8) {
    const bin = bins + load<u32>(at) * BIN_BYTES;
    listed += load<u64>(bin, 8);
    store<u64>(at, keyOf(bin, load<u32>(at)));
  }
  const bytes = end - keys;
  if (bytes <= 8 * MAX_INSERTED) sortByInsertion(keys, end);
  else {
    for (let place: usize = 4; place < 8; place += 2) {
      sortByByte(keys, workspace.otherKeys, bytes, place, workspace.digits);
      sortByByte(workspace.otherKeys, keys, bytes, place + 1, workspace.digits);
    }
  }
  const count = <u32>(bytes >> 3);
  const lowLeft = scan(search, feature, bins, rank, keys, 8, count);
  const highLeft = sizeOf(listed) < search.size && scan(search, feature, bins, rank, end - 8, -8, count);
  if (search.feature === feature.index) search.listedSize = sizeOf(listed);
  return lowLeft || highLeft;
}
