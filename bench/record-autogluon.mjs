// Fits AutoGluon on the arena tables, which takes about an hour, and records its losses for the case `tables`.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lossOf, splitTables } from './harness/public-tables.mjs';
import { startPythonPeer } from './harness/python-peer.mjs';

const scratch = await mkdtemp(join(tmpdir(), 'tipjar-autogluon-'));
const python = await startPythonPeer({
  script: 'autogluon_peer.py',
  environment: 'bench-autogluon',
  packages: ['autogluon.tabular[lightgbm,catboost]', 'torch'],
});
const recorded = {};
for await (const { name, labels } of splitTables('arena', python, scratch)) {
  const { predictions, seconds, ...run } = await python.ask({ do: 'fit', threads: 1 });
  recorded[name] = { ...run, loss: lossOf(labels, predictions), processorSeconds: Math.round(seconds) };
  await writeFile(join(import.meta.dirname, 'autogluon.json'), `${JSON.stringify(recorded, null, 2)}\n`);
}
await python.stop();
await rm(scratch, { recursive: true });
