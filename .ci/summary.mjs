// Reads Jest's reports in a folder. Lists the tests that were skipped, and fails if a test file was in no report.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';

const root = join(import.meta.dirname, '..');
const folder = process.argv[2];
const reported = readdirSync(folder)
  .filter((name) => name.endsWith('.json'))
  .flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).testResults);

const tests = reported.flatMap(({ name, assertionResults }) =>
  assertionResults.map((test) => ({ ...test, file: relative(root, name) })),
);
const skipped = tests.filter(({ status }) => status === 'pending');
console.log(`--- ${tests.length} tests in ${reported.length} files, of which ${skipped.length} were skipped`);
for (const line of new Set(
  skipped.map(({ file, ancestorTitles, title }) => `${file}: ${ancestorTitles[0] ?? title}`),
))
  console.log(`Skipped in ${line}`);
if (!process.env.TIPJAR_REAL_DATA)
  console.log('Tests on real records run only when TIPJAR_REAL_DATA names them.');

for (const name of readdirSync(join(root, 'test'), { recursive: true })) {
  if (!name.endsWith('.test.ts') || reported.some((file) => file.name === join(root, 'test', name))) continue;
  console.error(`No step ran test/${name}.`);
  process.exitCode = 1;
}
