import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { eventually } from '../support/eventually';
import { training } from '../support/http-api';
import { root, serve } from './cluster';

const disk = join(root, 'disk');
const freeBytes = () => statfsSync(disk).bavail * statfsSync(disk).bsize;
const reserveBytes = () =>
  statSync(join(disk, 'data', 'blobs', 'reserve'), { throwIfNoEntry: false })?.size ?? 0;
const unusedBytes = () => reserveBytes() + freeBytes();

// Mounting a small file system takes root, which CI has.
(process.getuid?.() === 0 ? it : it.skip)(
  'names a full disk, loses nothing, and lets a user free space',
  async () => {
    mkdirSync(disk);
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=48m', 'tmpfs', disk]);
    try {
      const environment = { TIPJAR_DATA_DIR: join(disk, 'data') };
      let { api, service } = await serve(environment);
      const large = generatedTripsCsv(60_000, 1);
      await api.call('POST', '/v1/datasets?name=large&wait=true', large);
      await api.ingest('trips');
      await api.train();
      await api.train({ model: 'spare' });
      const before = await api.predict();
      const fill = (name: string) =>
        expect(() => writeFileSync(join(disk, name), Buffer.alloc(2 ** 26, 1))).toThrow(/ENOSPC/);

      fill('filler');
      for (const [path, body] of [
        ['/v1/datasets?name=more&wait=true', large],
        ['/v1/trainings?wait=true', training()],
      ] as const) {
        const { status, body: problem } = await api.send('POST', path, body);
        expect([status, problem.detail]).toEqual([507, expect.stringContaining('is full')]);
      }
      await service.signalGroup('SIGKILL');
      ({ api, service } = await serve(environment));
      expect(await api.predict()).toEqual(before);

      const { bytes } = await api.call('GET', '/v1/datasets/large');
      const free = unusedBytes();
      await api.call('DELETE', '/v1/models/spare');
      await api.call('DELETE', '/v1/datasets/large');
      // With room again, the store takes its reserve back at its next write.
      await eventually(async () => {
        await api.promote(before.version);
        expect(reserveBytes()).toBe(4 * 2 ** 20);
      });
      // The stored file and its cached copy, less a few blocks of the journal.
      await eventually(() => expect(unusedBytes() - free).toBeGreaterThan(1.9 * bytes));

      rmSync(join(disk, 'filler'));
      await api.ingest('more');
      expect((await api.all('/v1/datasets')).map(({ name }) => name)).toEqual(['more', 'trips']);
      await service.signalGroup('SIGKILL');
    } finally {
      execFileSync('umount', ['--lazy', disk]);
    }
  },
);
