import { parentPort, workerData } from 'node:worker_threads';
import type { LineRange } from '../../data/reading/line-ranges';
import type { PlainSource } from '../../data/reading/plain-lines';
import type { LineFormat } from '../../data/tables/line-writer';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import { RangeScorer } from './range-scorer';

const { file, source, format } = workerData as { file: ModelFile; source: PlainSource; format: LineFormat };
const scorer = new RangeScorer(new Model(file), source, format);

let turn = Promise.resolve();

// A rejection is left unhandled on purpose: it ends the thread and reaches its owner as the worker's error.
parentPort?.on('message', (range: LineRange) => {
  turn = turn.then(async () => {
    const scored = await scorer.score(range);
    parentPort?.postMessage(scored, scored ? [scored.lines.bytes.buffer as ArrayBuffer] : []);
  });
});
