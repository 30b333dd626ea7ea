// A thread of a job's or an ONNX graph's process, since either may block the main one for as long as it likes.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { outOfMemory } from './task-messages';

const { parent, memoryBytes } = workerData as { parent: number; memoryBytes: number };

setInterval(() => {
  if (process.ppid !== parent) process.kill(process.pid, 'SIGKILL');
  if (process.memoryUsage.rss() <= memoryBytes) return;
  writeSync(2, outOfMemory);
  process.kill(process.pid, 'SIGKILL');
}, 100);
