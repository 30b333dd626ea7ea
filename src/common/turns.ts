const SLICE_MS = 4;

const waiting: (() => void)[] = [];

function startNextSlice(): void {
  waiting.shift()!();
  if (waiting.length > 0) setImmediate(startNextSlice);
}

/** Each turn of the event loop lets one caller go on, so many of them hold it no longer than one does. Gives the slice's end. */
async function nextSlice(): Promise<number> {
  await new Promise<void>((resolve) => waiting.push(resolve) === 1 && setImmediate(startNextSlice));
  return performance.now() + SLICE_MS;
}

/** Runs the steps to their end, and lets the event loop turn every few milliseconds. The first of them run at once. */
export async function runInTurns<Result>(steps: Generator<void, Result>): Promise<Result> {
  for (let sliceEnd = performance.now() + SLICE_MS; ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() >= sliceEnd) sliceEnd = await nextSlice();
  }
}

/** The items, with a turn of the event loop whenever making and using them has taken a few milliseconds. */
export async function* inTurns<Item>(items: Iterable<Item>): AsyncIterable<Item> {
  let sliceEnd = await nextSlice();
  for (const item of items) {
    yield item;
    if (performance.now() >= sliceEnd) sliceEnd = await nextSlice();
  }
}

/** Copying 30 MB to memory that was never touched can take 100 ms. */
function* concatInSteps(chunks: Buffer[]): Generator<void, Buffer> {
  const whole = Buffer.allocUnsafe(chunks.reduce((bytes, { length }) => bytes + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    at += chunk.copy(whole, at);
    yield;
  }
  return whole;
}

export function concatInTurns(chunks: Buffer[]): Buffer | Promise<Buffer> {
  return chunks.length === 1 ? chunks[0] : runInTurns(concatInSteps(chunks));
}
