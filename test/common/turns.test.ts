import { inTurns } from '../../src/common/turns';

afterEach(() => jest.restoreAllMocks());

it('lets one caller work in each turn of the event loop, and the callers take turns', async () => {
  // Each item takes longer than a slice.
  let now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  const events: string[] = [];
  let ticker = setImmediate(function tick() {
    events.push('|');
    ticker = setImmediate(tick);
  });
  await Promise.all(
    ['aaa', 'bb', 'ccc'].map(async (items) => {
      for await (const item of inTurns(items)) {
        events.push(item);
        now += 100;
      }
    }),
  );
  clearImmediate(ticker);
  expect(events.join('').split('|').filter(Boolean)).toEqual([...'abcabcac']);
});
