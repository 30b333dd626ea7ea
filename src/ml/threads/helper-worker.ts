import { createRequire } from 'node:module';
import { parentPort } from 'node:worker_threads';

export interface Call {
  /** A built module, and the name of one of its exports. */
  file: string;
  name: string;
  input: unknown;
}

const load = createRequire(__filename) as (
  file: string,
) => Record<string, (input: unknown) => Promise<unknown>>;

// A rejection is left unhandled on purpose: it ends the thread and reaches its owner as the worker's error.
parentPort?.on('message', ({ file, name, input }: Call) => {
  const run = load(file)[name];
  void run(input).then((result) => parentPort?.postMessage(result));
});
