import { PassThrough } from 'node:stream';
import { BodyBudget } from '../../src/api/http/body-budget';
import { RequestBody } from '../../src/api/http/request-body';
import { readSettings } from '../../src/common/settings';
import { temporaryFolder } from '../support/service';

const { limits } = readSettings({
  TIPJAR_BATCH_CONCURRENCY: '1',
  TIPJAR_MAX_BODY: '1MiB',
  TIPJAR_MEMORY: '4GiB',
});

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick'] }));
afterEach(() => jest.useRealTimers());

it('refuses a large body that has stalled for a minute, which makes room for others', async () => {
  const budget = new BodyBudget(limits);
  function begin() {
    const message = Object.assign(new PassThrough(), { headers: {} });
    const outcome = new RequestBody(message as never, limits, { rows: budget, json: budget })
      .rows(temporaryFolder)
      .then(
        ({ length }) => length,
        (error) => error.message,
      );
    message.write(Buffer.alloc(2 ** 20 - 1));
    return { message, outcome };
  }
  const [slow, ...stalled] = Array.from({ length: 8 }, begin);
  expect(await begin().outcome).toMatch(/Too many large bodies/);

  await jest.advanceTimersByTimeAsync(40_000);
  slow.message.write('.');
  await jest.advanceTimersByTimeAsync(40_000);
  for (const { outcome } of stalled) expect(await outcome).toMatch(/No more of the body came for 60 s/);
  const later = begin();
  for (const { message } of [slow, later]) message.end();
  expect([await slow.outcome, await later.outcome]).toEqual([2 ** 20, 2 ** 20 - 1]);
});
