import { readdir, rm, utimes, writeFile } from 'node:fs/promises';
import { DatasetStore } from '../../src/registry/datasets/dataset-store';
import { readSettings } from '../../src/common/settings';
import { temporaryFolder } from '../support/service';

it('keeps the most recently used datasets within TIPJAR_DATASET_CACHE', async () => {
  const folder = await temporaryFolder();
  const settings = readSettings({ TIPJAR_DATA_DIR: folder, TIPJAR_DATASET_CACHE: '2KiB' });
  const store = { downloadFile: (_blob, path) => writeFile(path, Buffer.alloc(1000)) };
  const datasets = new DatasetStore({ store, settings } as never);
  for (const [digest, hoursAgo] of [
    ['a', 2],
    ['b', 3],
    ['c', 0],
  ] as const) {
    const usedAt = new Date(Date.now() - hoursAgo * 3_600_000);
    await utimes(await datasets.localFile({ digest } as never), usedAt, usedAt);
  }
  expect(await readdir(`${folder}/cache/datasets`)).toEqual(['a', 'c']);
  await rm(folder, { recursive: true });
});
