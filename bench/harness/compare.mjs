import { setTimeout } from 'node:timers/promises';

/** OpenMP's threads spin for a while after their work, and would slow whoever runs next. */
const SETTLE_MILLISECONDS = 200;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const figure = (value) =>
  value >= 1000 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);

/** Two cells of a table: the median and the range. */
export const spread = (values) => [
  figure(median(values)),
  `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`,
];

export const atLeast = (ratio, target, words) => ({
  text: `${ratio.toFixed(2)}× ${words}. Target ${target}×`,
  met: ratio >= target,
});

export const atMost = (ratio, target, words) => ({
  text: `${ratio.toFixed(2)}× ${words}. Target at most ${target}×`,
  met: ratio <= target,
});

export async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** What each of `works` gave in `runs` rounds, each started by a different one, after a round to warm up. */
export async function takeTurns(works, runs, { warmUp = true } = {}) {
  const results = works.map(() => []);
  for (let round = warmUp ? 0 : 1; round <= runs; round++) {
    for (let turn = 0; turn < works.length; turn++) {
      const i = (round + turn) % works.length;
      await setTimeout(SETTLE_MILLISECONDS);
      const result = await works[i]();
      if (round > 0) results[i].push(result);
    }
  }
  return results;
}

/**
 * Times tipjar beside its peers.
 *
 * A contender is `{ name, run, quality }`: `run()` does the work once and gives its seconds, and `quality()` judges
 * its last run, higher being better. `ours` must be `target` times as fast as the fastest peer. The comparison is
 * void if its quality is more than `tolerance` below that peer's. Peers marked `isReference` are shown and not judged.
 */
export async function compare({ title, ours, peers, runs, target, metric, tolerance }) {
  const contenders = [ours, ...peers];
  const times = await takeTurns(
    contenders.map(({ run }) => run),
    runs,
  );
  const rows = [];
  for (const [i, { name, quality, isReference }] of contenders.entries()) {
    rows.push({ name, isReference, times: times[i], seconds: median(times[i]), quality: await quality() });
  }
  const [own, ...others] = rows;
  const fastest = others
    .filter(({ isReference }) => !isReference)
    .reduce((best, row) => (row.seconds < best.seconds ? row : best));
  const equal = own.quality >= fastest.quality - tolerance;
  return {
    title,
    table: [
      ['', 'Median, s', 'Range, s', metric],
      ...rows.map(({ name, times, quality }) => [name, ...spread(times), quality.toFixed(4)]),
    ],
    verdicts: [atLeast(fastest.seconds / own.seconds, target, `as fast as ${fastest.name}`)],
    fault: equal ? undefined : `${metric} is more than ${tolerance} below that of ${fastest.name}`,
  };
}
