// Handlers for testing the queue itself.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Unprocessable } from '../../dist/common/errors.js';
import { serveJobs } from '../../dist/jobs/queue/serve-jobs.js';

async function until(gate) {
  while (gate && !existsSync(gate)) await sleep(10);
}

const handlers = {
  async echo({ value, gate, commitFirst }, context) {
    const scratchFiles = readdirSync(context.scratch);
    writeFileSync(join(context.scratch, 'litter'), '');
    await context.store.create(`${context.staging}litter`, '');
    if (commitFirst) await context.commit();
    await context.progress(0.5, `waiting in ${process.pid}`);
    await until(gate);
    await context.commit();
    const files = context.files.map(({ name, path }) => [name, readFileSync(path, 'utf8')]);
    return { value, files, scratchFiles, pid: process.pid, attempt: context.attempt };
  },
  refuse: () => Promise.reject(new Unprocessable('No rows.', [{ field: 'fare', message: 'is empty' }])),
  throw: () => Promise.reject(new TypeError('a slip')),
  exit: () => process.exit(7),
  async spin(_, context) {
    await context.progress(0.1, `spinning in ${process.pid}`);
    for (;;);
  },
  hoard() {
    for (const kept = []; ;) if (kept.length < 64) kept.push(Buffer.alloc(2 ** 24, 1));
  },
  async square({ value, gate }) {
    if (value < 0) throw new Unprocessable(`${value} is negative.`);
    await until(gate);
    return { square: value * value };
  },
  async squares({ parts }, context) {
    await context.progress(0, `spreading from ${process.ppid}`);
    return context.runParts('square', parts, (done) => context.progress(done / parts.length, `${done} done`));
  },
};

serveJobs(Object.fromEntries(Object.entries(handlers).map(([kind, handler]) => [kind, async () => handler])));
