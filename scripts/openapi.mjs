// Writes openapi/openapi.json from the built routes. With --check, fails if the committed file differs.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';

const path = resolve(import.meta.dirname, '../openapi/openapi.json');
const { describeApi } = createRequire(import.meta.url)('../dist/api/app.js');
const text = `${JSON.stringify(await describeApi(), null, 2)}\n`;

if (!process.argv.includes('--check')) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
} else if (readFileSync(path, 'utf8') !== text) {
  console.error('openapi/openapi.json is stale. Run "npm run openapi" and commit the result.');
  process.exitCode = 1;
}
