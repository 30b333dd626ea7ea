import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../common/package-info';
import { cutIntoRanges } from '../../data/reading/line-ranges';
import type { PlainSource } from '../../data/reading/plain-lines';
import type { LineFormat } from '../../data/tables/line-writer';
import type { Model } from '../../model/model';
import { RangeScorer, type ScoredRange } from './range-scorer';

const RANGE_BYTES = 2 ** 21;
/** Fewer ranges are scored before a thread has started. */
const RANGES_PER_THREAD = 4;
/** How many ranges each thread may be ahead of the writing. */
const LEAD = 3;
/** With less, a batch's cells would outlive a collection and be copied. */
const resourceLimits = { maxYoungGenerationSizeMb: 96 };

/**
 * Scores a delimited file's ranges on this thread and others, and gives them in order. It ends with null at the first range
 * that has an irregular line.
 */
export async function* scoreRanges(
  model: Model,
  source: PlainSource,
  format: LineFormat,
  threads: number,
): AsyncIterable<ScoredRange | null> {
  const ranges = await cutIntoRanges(source.path, source.firstLine, RANGE_BYTES);
  const count = Math.max(1, Math.min(threads, Math.floor(ranges.length / RANGES_PER_THREAD)));
  const workerData = { file: model.file, source, format };
  const workers = Array.from(
    { length: count - 1 },
    () => new Worker(builtFile('jobs', 'scorings', 'range-worker.js'), { workerData, resourceLimits }),
  );
  const replies = workers.map((worker) => on(worker, 'message'));
  const scorer = new RangeScorer(model, source, format);
  const send = (index: number): void => {
    if (index < ranges.length && index % count > 0) workers[(index % count) - 1].postMessage(ranges[index]);
  };
  try {
    for (let index = 0; index < LEAD * count; index++) send(index);
    for (const [index, range] of ranges.entries()) {
      send(index + LEAD * count);
      if (index % count === 0) yield await scorer.score(range);
      else yield ((await replies[(index % count) - 1].next()).value as [ScoredRange | null])[0];
    }
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
