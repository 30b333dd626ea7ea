// Sends rows down a split. `from` and `to` bound 16-bit row numbers within one block, and `column` is that block's.
import { Feature } from './records';

// @inline
export function sideOf(at: usize, column: usize, wide: bool, sides: usize): usize {
  const row = <usize>load<u16>(at);
  return load<u8>(sides + (wide ? <usize>load<u16>(column + 2 * row) : <usize>load<u8>(column + row)));
}

/**
 * Takes eight rows at a time: their sides make a byte, which picks the shuffles that pack each side's rows.
 * The last few rows are written to both sides, and one side advances: a branch would often be mispredicted.
 */
// @inline
function partitionBy(from: usize, to: usize, column: usize, wide: bool, sides: usize, spare: usize): usize {
  let left = from;
  let right = spare;
  for (; from + 16 <= to; from += 16) {
    let pattern = sideOf(from + 14, column, wide, sides);
    pattern = 2 * pattern + sideOf(from + 12, column, wide, sides);
    pattern = 2 * pattern + sideOf(from + 10, column, wide, sides);
    pattern = 2 * pattern + sideOf(from + 8, column, wide, sides);
    pattern = 2 * pattern + sideOf(from + 6, column, wide, sides);
    pattern = 2 * pattern + sideOf(from + 4, column, wide, sides);
    pattern = 2 * pattern + sideOf(from + 2, column, wide, sides);
    pattern = 2 * pattern + sideOf(from, column, wide, sides);
    const rows = v128.load(from);
    v128.store(left, i8x16.swizzle(rows, v128.load((pattern ^ 0xff) << 4)));
    v128.store(right, i8x16.swizzle(rows, v128.load(pattern << 4)));
    const bytesRight = popcnt(pattern) << 1;
    left += 16 - bytesRight;
    right += bytesRight;
  }
  for (; from < to; from += 2) {
    const row = load<u16>(from);
    const bytesRight = sideOf(from, column, wide, sides) << 1;
    store<u16>(left, row);
    store<u16>(right, row);
    left += 2 - bytesRight;
    right += bytesRight;
  }
  // On shared memory, `memory.copy` goes byte by byte.
  let at = left;
  for (; spare + 16 <= right; spare += 16, at += 16) v128.store(at, v128.load(spare));
  for (; spare < right; spare += 2, at += 2) store<u16>(at, load<u16>(spare));
  return left;
}

/** Moves the rows that go left to the front, keeping their order, and returns where they end. */
export function partition(
  from: usize,
  to: usize,
  column: usize,
  wide: bool,
  sides: usize,
  spare: usize,
): usize {
  return wide
    ? partitionBy(from, to, column, true, sides, spare)
    : partitionBy(from, to, column, false, sides, spare);
}

/** Fills the memory's first 4096 bytes: for each byte, the shuffle that packs the rows whose bits are set. */
export function writeShuffles(): void {
  for (let pattern: usize = 0; pattern < 256; pattern++) {
    let at = pattern << 4;
    for (let row: usize = 0; row < 8; row++) {
      if (((pattern >> row) & 1) === 0) continue;
      store<u16>(at, 0x0100 + 0x0202 * row);
      at += 2;
    }
  }
}

/** For each of a field's cells, the side of its feature's bin. There is room for a whole vector past the last. */
export function writeThresholdSides(
  sides: usize,
  cellCount: u32,
  feature: Feature,
  lastBin: u32,
  missingSide: u32,
): void {
  if (feature.radix === cellCount && feature.firstBin === 0) {
    for (let at: u32 = 0; at <= lastBin; at += 16) v128.store(sides + at, i8x16.splat(0));
    for (let at = lastBin + 1; at < cellCount; at += 16) v128.store(sides + at, i8x16.splat(1));
    store<u8>(sides, missingSide);
    return;
  }
  for (const end = sides + cellCount; sides < end;) {
    for (let bin = feature.firstBin; bin < feature.firstBin + feature.radix; bin++) {
      const side = bin === 0 ? missingSide : <u32>(bin > lastBin);
      for (let i: u32 = 0; i < feature.multiplier; i++) store<u8>(sides++, side);
    }
  }
}
