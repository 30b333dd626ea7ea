// Writes openapi/openapi.json and docs/routes.md from the built routes. With --check, fails if either is stale.
// With --built, writes only dist/openapi.json, which the service then need not make as it starts.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { routeIndex } from './route-index.mjs';

const { describeApi } = createRequire(import.meta.url)('../dist/api/app.js');
const document = await describeApi();
const texts = process.argv.includes('--built')
  ? { 'dist/openapi.json': JSON.stringify(document) }
  : {
      'openapi/openapi.json': `${JSON.stringify(document, null, 2)}\n`,
      'docs/routes.md': routeIndex(document),
    };

for (const [name, text] of Object.entries(texts)) {
  const path = resolve(import.meta.dirname, '..', name);
  if (!process.argv.includes('--check')) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } else if (readFileSync(path, 'utf8') !== text) {
    console.error(`${name} is stale. Run "npm run openapi" and commit the result.`);
    process.exitCode = 1;
  }
}
