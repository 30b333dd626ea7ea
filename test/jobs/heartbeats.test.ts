import { Heartbeats } from '../../src/jobs/queue/heartbeats';
import type { Instance } from '../../src/jobs/queue/instance';
import { ended, newJobId, newRecord, started, type JobRecord } from '../../src/jobs/queue/job-record';
import { JobRecords } from '../../src/jobs/queue/job-records';
import { startAzurite, type TestAzurite } from '../support/azurite';
import type { Place } from '../support/test-queue';

let azurite: TestAzurite;
let place: Place;
let heartbeats: Heartbeats;

const claim = () => started(newRecord(newJobId(), 'echo', {}), 'worker');

async function deadAt(second: number, records: JobRecord[]): Promise<string[]> {
  jest.spyOn(performance, 'now').mockReturnValue(1000 * second);
  return [...(await heartbeats.findDead(records))];
}

beforeAll(async () => {
  azurite = await startAzurite();
});
beforeEach(async () => {
  place = await azurite.open({ TIPJAR_JOB_LEASE_SECONDS: '10' });
  const instance = { id: 'observer', settings: place.settings, records: new JobRecords(place.store) };
  heartbeats = new Heartbeats(instance as Instance);
});
afterEach(() => jest.restoreAllMocks());
afterAll(() => azurite.close());

it('finds an owner dead that holds a job for a whole lease in silence', async () => {
  const job = claim();
  for (const second of [0, 4, 8]) expect(await deadAt(second, [job])).toEqual([]);
  expect(await deadAt(12, [job])).toEqual(['worker']);
});

it('counts the lease from the last beat', async () => {
  const job = claim();
  for (const second of [0, 4]) await deadAt(second, [job]);
  await place.store.appendByte('jobs/heartbeats/worker');
  for (const second of [8, 12, 16]) expect(await deadAt(second, [job])).toEqual([]);
  expect(await deadAt(20, [job])).toEqual(['worker']);
});

it('does not hold against a worker the silence after its last part ended', async () => {
  const part = ended(claim(), { state: 'succeeded', result: {} });
  for (const second of [0, 4, 8]) await deadAt(second, [part]);
  expect(await deadAt(12, [part, claim()])).toEqual([]);
});

it('does not find a worker dead whose jobs all fall between its beats', async () => {
  for (const second of [0, 4, 8, 12, 16]) expect(await deadAt(second, [claim()])).toEqual([]);
});
