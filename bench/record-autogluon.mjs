// Fits AutoGluon on the arena tables that are named, or on all of them, which takes about an hour, and records its losses.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lossOf, recordedAutoGluon, splitTables } from './harness/public-tables.mjs';
import { startPythonPeer } from './harness/python-peer.mjs';

const names = process.argv.slice(2);
const scratch = await mkdtemp(join(tmpdir(), 'tipjar-autogluon-'));
const python = await startPythonPeer({
  script: 'autogluon_peer.py',
  environment: 'bench-autogluon',
  packages: ['autogluon.tabular[lightgbm,catboost]', 'torch'],
});
for await (const { name, labels } of splitTables('arena', python, scratch)) {
  if (names.length && !names.includes(name)) continue;
  const { predictions, seconds, ...run } = await python.ask({ do: 'fit', threads: 1 });
  const record = { ...run, loss: lossOf(labels, predictions), processorSeconds: Math.round(seconds) };
  const recorded = { ...(await recordedAutoGluon()), [name]: record };
  await writeFile(join(import.meta.dirname, 'autogluon.json'), `${JSON.stringify(recorded, null, 2)}\n`);
}
await python.stop();
await rm(scratch, { recursive: true });
