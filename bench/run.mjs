// `npm run bench [-- CASE...]`: see README.md beside this file.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cases, heavyCases } from './cases.mjs';
import { printMachine, printResult } from './harness/report.mjs';
import { watchStolenTime } from './harness/stolen-time.mjs';

const MIN_RUNS = 3;

function stop(message) {
  console.error(message);
  process.exit(2);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { threads: { type: 'string', default: '2' }, runs: { type: 'string', default: '5' } },
});
const [threads, runs] = [Number(values.threads), Number(values.runs)];
if (!Number.isInteger(threads) || threads < 1) stop('--threads must be a whole number of at least 1.');
if (!Number.isInteger(runs) || runs < MIN_RUNS)
  stop(`--runs must be a whole number of at least ${MIN_RUNS}.`);
const unknown = positionals.find((name) => !Object.hasOwn(cases, name));
if (unknown) stop(`There is no case "${unknown}". The cases are: ${Object.keys(cases).join(', ')}.`);

const usual = Object.keys(cases).filter((name) => !heavyCases.includes(name));

printMachine();
for (const name of positionals.length > 0 ? positionals : usual) {
  const scratch = await mkdtemp(join(tmpdir(), 'tipjar-bench-'));
  const stolenShare = watchStolenTime();
  try {
    const { default: run } = await import(cases[name]);
    for await (const result of run({ threads, runs, scratch })) {
      printResult(result);
      if (result.fault) process.exitCode = 1;
    }
    const stolen = stolenShare();
    if (stolen)
      console.log(
        `\nThe host kept ${(100 * stolen).toFixed(0)}% of the processor time that this case asked for.`,
      );
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
