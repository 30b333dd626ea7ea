// Adds rows to histograms.
import { fieldAt, PartTask, rangeAt, setup, Stripe, Workspace } from './records';
import { CHUNK_ROWS, gather, gatheredStride, Segment } from './segments';

/** Bytes between the cells of one-byte fields: 256 of them, and a little more so that they share no cache set. */
const NARROW_STRIDE: usize = 260 * 16;
/** A node with less than one in this many of the rows has them gathered before they are added. */
const SCATTERED: u32 = 3;

/**
 * A row's entry is [residual, hessian + 2^40], so one 128-bit add updates a bin's two sums and its count of rows.
 * It is inlined with a constant `fields`, so that each count gets a loop of its own, with no test inside, and it is
 * spelt out because an offset within an instruction must be a literal.
 */
// @inline
function addToFields(segment: Segment, inRow: usize, stride: usize, cells: usize, fields: i32): void {
  const oneRow = i64x2(0, 1 << 40);
  const pairs = segment.pairs;
  const rows = segment.rows + inRow;
  for (let from = segment.from, to = segment.to; from < to; from += 2) {
    const row = <usize>load<u16>(from);
    const entry = v128.or(v128.load32x2_s(pairs + (row << 3)), oneRow);
    const at = rows + row * stride;
    let cell = cells + ((<usize>load<u8>(at)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell), entry));
    if (fields === 1) continue;
    cell = cells + ((<usize>load<u8>(at, 1)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, NARROW_STRIDE), entry), NARROW_STRIDE);
    if (fields === 2) continue;
    cell = cells + ((<usize>load<u8>(at, 2)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, 2 * NARROW_STRIDE), entry), 2 * NARROW_STRIDE);
    if (fields === 3) continue;
    cell = cells + ((<usize>load<u8>(at, 3)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, 3 * NARROW_STRIDE), entry), 3 * NARROW_STRIDE);
    if (fields === 4) continue;
    cell = cells + ((<usize>load<u8>(at, 4)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, 4 * NARROW_STRIDE), entry), 4 * NARROW_STRIDE);
    if (fields === 5) continue;
    cell = cells + ((<usize>load<u8>(at, 5)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, 5 * NARROW_STRIDE), entry), 5 * NARROW_STRIDE);
    if (fields === 6) continue;
    cell = cells + ((<usize>load<u8>(at, 6)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, 6 * NARROW_STRIDE), entry), 6 * NARROW_STRIDE);
    if (fields === 7) continue;
    cell = cells + ((<usize>load<u8>(at, 7)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell, 7 * NARROW_STRIDE), entry), 7 * NARROW_STRIDE);
  }
}

function addToNarrow(segment: Segment, inRow: usize, stride: usize, cells: usize, fields: i32): void {
  if (fields === 8) addToFields(segment, inRow, stride, cells, 8);
  else if (fields === 7) addToFields(segment, inRow, stride, cells, 7);
  else if (fields === 6) addToFields(segment, inRow, stride, cells, 6);
  else if (fields === 5) addToFields(segment, inRow, stride, cells, 5);
  else if (fields === 4) addToFields(segment, inRow, stride, cells, 4);
  else if (fields === 3) addToFields(segment, inRow, stride, cells, 3);
  else if (fields === 2) addToFields(segment, inRow, stride, cells, 2);
  else addToFields(segment, inRow, stride, cells, 1);
}

function addToWide(segment: Segment, inRow: usize, stride: usize, cells: usize): void {
  const oneRow = i64x2(0, 1 << 40);
  const pairs = segment.pairs;
  const rows = segment.rows + inRow;
  for (let from = segment.from, to = segment.to; from < to; from += 2) {
    const row = <usize>load<u16>(from);
    const cell = cells + ((<usize>load<u16>(rows + row * stride)) << 4);
    v128.store(cell, i64x2.add(v128.load(cell), v128.or(v128.load32x2_s(pairs + (row << 3)), oneRow)));
  }
}

function addSegments(stripe: Stripe, segments: usize, end: usize, stride: usize, cells: usize): void {
  const count = stripe.fieldCount;
  const bytes = stripe.fieldBytes;
  const passes = bytes === 2 ? count : (count + 7) / 8;
  for (let pass: u32 = 0; pass < passes; pass++) {
    const first = (pass * count) / passes;
    const fields = ((pass + 1) * count) / passes - first;
    const own = cells + fieldAt(stripe, first).offset;
    for (let at = segments; at < end; at += offsetof<Segment>()) {
      if (bytes === 2) addToWide(changetype<Segment>(at), 2 * first, stride, own);
      else addToNarrow(changetype<Segment>(at), first, stride, own, fields);
    }
  }
}

/** With `room`, the rows are first gathered there. */
function addChunk(stripe: Stripe, segments: usize, end: usize, cells: usize, room: usize): void {
  const stride = stripe.fieldCount * stripe.fieldBytes;
  if (room) {
    const gathered = changetype<usize>(gather(segments, end, stride, room));
    addSegments(stripe, gathered, gathered + offsetof<Segment>(), gatheredStride(stride), cells);
  } else addSegments(stripe, segments, end, stride, cells);
}

function isScattered(ranges: usize, fromBlock: u32, toBlock: u32): bool {
  let size: u32 = 0;
  for (let block = fromBlock; block < toBlock; block++)
    size += rangeAt(ranges, block).to - rangeAt(ranges, block).from;
  return SCATTERED * size < min(toBlock * setup().blockRows, setup().rows) - fromBlock * setup().blockRows;
}

export function measure(
  stripe: Stripe,
  ranges: usize,
  fromBlock: u32,
  toBlock: u32,
  cells: usize,
  workspace: Workspace,
): void {
  const segments = workspace.segments;
  const room = isScattered(ranges, fromBlock, toBlock) ? workspace.gathered : 0;
  let end = segments;
  let waiting: u32 = 0;
  for (let block = fromBlock; block < toBlock; block++) {
    const first = block * setup().blockRows;
    const range = rangeAt(ranges, block);
    for (let from = range.from; from < range.to;) {
      const length = min(range.to - from, CHUNK_ROWS - waiting);
      const segment = changetype<Segment>(end);
      segment.from = setup().order + 2 * (first + from);
      segment.to = segment.from + 2 * length;
      segment.pairs = setup().pairs + 8 * first;
      segment.rows = stripe.rows + first * stripe.fieldCount * stripe.fieldBytes;
      end += offsetof<Segment>();
      from += length;
      waiting += length;
      if (waiting < CHUNK_ROWS) continue;
      addChunk(stripe, segments, end, cells, room);
      end = segments;
      waiting = 0;
    }
  }
  addChunk(stripe, segments, end, cells, room);
}

export function measurePart(task: PartTask, workspace: Workspace): void {
  measure(task.stripe, task.ranges, task.fromBlock, task.toBlock, task.cells, workspace);
}
