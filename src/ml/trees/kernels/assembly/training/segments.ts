// A segment is a stretch, `from` to `to`, of 16-bit row numbers within one block of rows.

/** Rows that go through all of a stripe's fields, a few fields at a time, while they are still in the cache. */
export const CHUNK_ROWS: u32 = 2048;

@unmanaged
export class Segment {
  from: usize;
  to: usize;
  pairs: usize;
  rows: usize;
}

/** The bytes that a row takes once gathered. A stripe's row has at most 32. */
export function gatheredStride(stride: usize): usize {
  return stride <= 16 ? 16 : 32;
}

// @inline
function copyRows(segment: Segment, stride: usize, target: Segment, targetStride: usize): void {
  const rows = segment.rows;
  const pairs = segment.pairs;
  const order = target.from;
  const targetRows = target.rows;
  const targetPairs = target.pairs;
  let count = (target.to - order) >> 1;
  for (let from = segment.from, to = segment.to; from < to; from += 2, count++) {
    const row = <usize>load<u16>(from);
    v128.store(targetRows + count * targetStride, v128.load(rows + row * stride));
    if (targetStride === 32)
      v128.store(targetRows + count * targetStride, v128.load(rows + row * stride, 16), 16);
    store<u64>(targetPairs + 8 * count, load<u64>(pairs + 8 * row));
    store<u16>(order + 2 * count, count);
  }
  target.to = order + 2 * count;
}

/**
 * Copies a chunk's rows and pairs next to each other in `room`, and gives their one segment. WebAssembly cannot prefetch,
 * but in a loop this short the processor waits for many scattered rows at once.
 */
export function gather(segments: usize, end: usize, stride: usize, room: usize): Segment {
  const target = changetype<Segment>(room);
  target.rows = room + 64;
  target.pairs = target.rows + 32 * CHUNK_ROWS;
  target.to = target.from = target.pairs + 8 * CHUNK_ROWS;
  for (let at = segments; at < end; at += offsetof<Segment>()) {
    if (gatheredStride(stride) === 16) copyRows(changetype<Segment>(at), stride, target, 16);
    else copyRows(changetype<Segment>(at), stride, target, 32);
  }
  return target;
}
