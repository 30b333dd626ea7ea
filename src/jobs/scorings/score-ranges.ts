import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../common/package-info';
import { cutIntoRanges, type LineRange } from '../../data/reading/line-ranges';
import type { PlainSource } from '../../data/reading/plain-lines';
import type { Model } from '../../model/model';
import { RangeScorer, type ScoredRange } from './range-scorer';

const RANGE_BYTES = 2 ** 21;
/** Fewer ranges are scored before a thread has started. */
const RANGES_PER_THREAD = 4;
/** How many ranges each thread may be ahead of the writing. */
const LEAD = 2;

/**
 * Scores a delimited file's ranges on several threads, and gives them in order. It ends with null at the first range
 * that has an irregular line.
 */
export async function* scoreRanges(
  model: Model,
  source: PlainSource,
  threads: number,
): AsyncIterable<ScoredRange | null> {
  const ranges = await cutIntoRanges(source.path, source.firstLine, RANGE_BYTES);
  const count = Math.min(threads, Math.floor(ranges.length / RANGES_PER_THREAD));
  if (count < 2) {
    const scorer = new RangeScorer(model, source);
    for (const range of ranges) yield await scorer.score(range);
    return;
  }
  const workerData = { file: model.file, source };
  const workers = Array.from(
    { length: count },
    () => new Worker(builtFile('jobs', 'scorings', 'range-worker.js'), { workerData }),
  );
  const turns: Promise<unknown>[] = workers.map(() => Promise.resolve());
  const start = (range: LineRange, index: number): Promise<ScoredRange | null> => {
    const worker = workers[index % count];
    const scored = turns[index % count].then(async () => {
      worker.postMessage(range);
      return ((await once(worker, 'message')) as [ScoredRange | null])[0];
    });
    // Its failure is thrown when its place in the order comes.
    (turns[index % count] = scored).catch(() => undefined);
    return scored;
  };
  try {
    const started = ranges.slice(0, LEAD * count).map(start);
    for (let next = started.length; started.length > 0; next++) {
      const scored = await started.shift()!;
      if (next < ranges.length) started.push(start(ranges[next], next));
      yield scored;
    }
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
