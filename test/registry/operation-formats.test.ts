import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { findNewFiles } from '../../src/jobs/automations/new-files';
import { AutomationStore } from '../../src/registry/automations/automation-store';
import { EventLog } from '../../src/registry/events/event-log';
import { Outbox } from '../../src/registry/events/outbox';
import { LiveSummaries } from '../../src/registry/logs/live-summaries';
import { Alarms } from '../../src/registry/models/alarms';
import type { BlobStore } from '../../src/storage/blob-store';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { collect } from '../support/eventually';

/** What one run of an automation left, on generated rows: a file on which the champion was worse, and a bad one. Never rewrite it. */
const fixture = join(__dirname, '../fixtures/operation-v1');

let azurite: TestAzurite;
let place: Awaited<ReturnType<TestAzurite['open']>>;
beforeAll(async () => {
  azurite = await startAzurite();
  place = await azurite.open();
  for (const entry of readdirSync(fixture, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile())
      await place.store.create(relative(fixture, path).replaceAll(sep, '/'), readFileSync(path));
  }
});
afterAll(() => azurite.close());

it('still knows the files that an automation has seen, and their figures', async () => {
  const automations = new AutomationStore(place.store);
  const [{ files }] = (await automations.listRuns('auto', { limit: 1 })).items;
  expect(files).toMatchObject([{ evaluation: { status: 'worse' } }, { willRetry: false }]);
  const blobs = [
    ...files.map(({ blob, etag }) => ({ name: blob, etag })),
    { name: 'incoming/a.csv', etag: 'new' },
  ];
  const listing = {
    list: (prefix: string) => blobs.filter(({ name }) => name.startsWith(prefix)),
  } as unknown as BlobStore;
  expect(await findNewFiles(await automations.require('auto'), listing)).toMatchObject([{ etag: 'new' }]);
});

it('still reads alarms, live figures and deliveries', async () => {
  const version = { model: 'auto', version: '20270101T080010.143Z' };
  expect(await new Alarms(place).isWorse(version, 'batch')).toBe(true);
  expect((await new LiveSummaries(place.store).read()).get('auto').versions).toMatchObject([{ outcomes: 1 }]);
  const [{ name }] = await collect(place.store.list('registry/outbox/'));
  expect((await new Outbox(place.store).read(name)).value.event.type).toBe('tipjar.automation.ran');
});

it('still lists events, and removes only those past their retention', async () => {
  const events = new EventLog(place);
  const data = { actor: 'test', model: 'aged' };
  expect((await events.list({ model: 'auto', limit: 100 })).items).toHaveLength(7);
  for (const days of [364, 366])
    await events.append({
      type: 'tipjar.model.deleted',
      time: new Date(Date.now() - days * 86_400_000).toISOString(),
      data: { ...data, days },
    });
  await events.expire();
  expect((await events.list({ model: 'aged', limit: 100 })).items).toMatchObject([{ data: { days: 364 } }]);
});
