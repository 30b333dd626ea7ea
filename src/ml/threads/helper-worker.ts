import { createRequire } from 'node:module';
import { parentPort } from 'node:worker_threads';

export interface Call {
  /** A built module. */
  file: string;
  /** One of its exports. Without it, the module is only loaded. */
  name?: string;
  input?: unknown;
}

const load = createRequire(__filename) as (
  file: string,
) => Record<string, (input: unknown) => Promise<unknown>>;

// A rejection is left unhandled on purpose: it ends the thread and reaches its owner as the worker's error.
parentPort?.on('message', ({ file, name, input }: Call) => {
  const exported = load(file);
  if (name === undefined) parentPort?.postMessage(undefined);
  else void exported[name](input).then((result) => parentPort?.postMessage(result));
});
