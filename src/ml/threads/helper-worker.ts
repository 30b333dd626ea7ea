import { parentPort } from 'node:worker_threads';
import { runTrial } from '../search/trial';
import { growForestShare } from '../trees/forest-share';

const chores = { runTrial, growForestShare };
export type Chores = typeof chores;

// A rejection is left unhandled on purpose: it ends the thread and reaches its owner as the worker's error.
parentPort?.on('message', ({ chore, input }: { chore: keyof Chores; input: never }) => {
  void chores[chore](input).then((result) => parentPort?.postMessage(result));
});
