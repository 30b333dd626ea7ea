import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRandom } from '../../src/ml/random';
import { watch } from '../../src/storage/embedded/azurite/metadata';
import { Journal, type Table } from '../../src/storage/embedded/journal/journal';

const Loki = createRequire(require.resolve('azurite/package.json'))('lokijs');
const folder = mkdtempSync(join(tmpdir(), 'tipjar-journal-'));
const path = join(folder, 'journal.jsonl');

function open() {
  const rows = new Loki('unsaved').addCollection('rows', { indices: ['key'] });
  const table: Table = {
    entries: () => rows.data.map((row) => [row.$loki, row]),
    load: (stored) => rows.insert(stored.map((row) => ({ ...row, $loki: undefined }))),
    onChange: (listener) => watch(rows, listener),
  };
  new Journal(path, { rows: table }).open();
  return rows;
}

afterAll(() => rmSync(folder, { recursive: true, force: true }));

it('holds what a map would after many changes and reopenings, and stays short', async () => {
  const random = createRandom(1);
  const expected = new Map<number, number>();
  for (let reopening = 0; reopening < 2; reopening++) {
    const rows = open();
    for (let value = 0; value < 12_000; value++) {
      const key = Math.floor(50 * random());
      const row = rows.findOne({ key });
      expect(row?.value).toBe(expected.get(key));
      expected.set(key, value);
      if (!row) rows.insert({ key, value });
      else if (random() < 0.5) rows.update(Object.assign(row, { value }));
      else if (expected.delete(key)) rows.findAndRemove({ key });
      if (value % 200 === 199) await Promise.resolve();
    }
    expect(readFileSync(path, 'utf8').split('["rows"').length).toBeLessThan(3000);
  }
  const stored = open().data.map(({ key, value }: Record<string, number>) => [key, value]);
  expect(new Map(stored)).toEqual(expected);
});
