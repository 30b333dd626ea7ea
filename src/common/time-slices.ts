import { setImmediate as yieldToEventLoop, setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 4;
/** This many take a millisecond or two to parse. */
const CHUNK_BYTES = 2 ** 16;

/** Runs the steps to their end, and lets other work run every few milliseconds. */
export async function runInSlices<Result>(steps: Generator<void, Result>): Promise<Result> {
  for (let sliceEnd = performance.now() + SLICE_MS; ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    await yieldToEventLoop();
    sliceEnd = performance.now() + SLICE_MS;
  }
}

/** The items, letting other work run before each. */
export async function* oneAtATime<Item>(items: Iterable<Item>): AsyncIterable<Item> {
  for (const item of items) {
    await yieldToEventLoop();
    yield item;
  }
}

/** The bytes in small chunks, letting other work run before each. */
export async function* inChunks(pieces: Buffer[]): AsyncIterable<Buffer> {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += CHUNK_BYTES) {
      await yieldToEventLoop();
      yield piece.subarray(at, at + CHUNK_BYTES);
    }
  }
}

/** What the work gives, or undefined if it takes longer. The work goes on. */
export const within = <Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> =>
  Promise.race([work, sleep(ms, undefined, { ref: false })]);
