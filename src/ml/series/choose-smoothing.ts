import { mix } from '../random';
import { forecastOf, smooth, warmUpOf, type History, type Smoothing } from './smoothing';
import { periodOf, type Season } from './steps';

const LEVEL_GAINS = [0, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.95];
const TRENDS = [
  [0, 1],
  [0.003, 1],
  [0.02, 1],
  [0.02, 0.98],
  [0.1, 0.98],
  [0.1, 0.9],
  [0.3, 0.8],
];
const SEASON_GAINS = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1];
const PASSES = 2;
/** A second start is followed up if its error is within this share of the best. */
const NEAR = 0.1;
/** A season is tried if the usual series has gone round it this often. */
const MIN_ROUNDS = 1.25;
/** Settings are judged on about this many steps. */
const MAX_STEPS = 200_000;
/** How much the errors' variance may have grown at the horizon, as a multiple of its first value. */
const GROWTHS = [0.1, 0.3, 1, 3, 10, 30, 100];

/** A row's weight halves this often from the latest step back to the first. */
export const HALVINGS = 3;

export interface Panel {
  histories: History[];
  /** In steps. */
  horizon: number;
}

type OnError = (error: number, ahead: number, spread: number, weight: number) => void;

/** From every state after `skip` steps, forecasts one step within the horizon. */
function backtest(
  smoothing: Smoothing,
  history: History,
  horizon: number,
  skip: number,
  onError: OnError,
): void {
  const { start, values } = history;
  smooth(smoothing, history, (state) => {
    const at = state.end - start;
    const ahead = 1 + ((mix(state.end) >>> 0) % horizon);
    if (at + 1 < skip || at + ahead >= values.length || Number.isNaN(values[at + ahead])) return;
    const smoothed = forecastOf(smoothing, state, state.end + ahead);
    const forecast = smoothing.log ? Math.exp(smoothed) : smoothed;
    const weight = 2 ** (HALVINGS * (at / values.length - 1));
    onError(
      Math.abs(values[at + ahead] - forecast),
      ahead,
      state.spread * (smoothing.log ? forecast : 1),
      weight,
    );
  });
}

/** The mean over the series of the logarithm of each one's mean error, so that none counts by its size. */
function scoreOf(
  smoothing: Smoothing,
  { histories, horizon }: Panel,
  seasons: Season[],
): { score: number; count: number } {
  let [sum, count] = [0, 0];
  for (const history of histories) {
    let [errors, weights, own] = [0, 0, 0];
    const size = history.values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0) || 1;
    backtest(
      smoothing,
      history,
      horizon,
      warmUpOf(seasons, history.values.length),
      (error, _ahead, _spread, weight) => {
        errors += weight * error;
        weights += weight;
        own++;
      },
    );
    if (own > 0) sum += own * Math.log(errors / weights / size + 1e-6);
    count += own;
  }
  return { score: sum / count || 0, count };
}

/** Each gives the settings that differ from these in one respect. */
function choicesOf(seasons: Season[], isPositive: boolean): ((from: Smoothing) => Smoothing[])[] {
  const ofSeason = (season: Season) => (from: Smoothing) => {
    const others = from.seasons.filter((other) => periodOf(other) !== periodOf(season));
    const lists = [others, ...SEASON_GAINS.map((gain) => [...others, { ...season, gain }])];
    return lists.map((list) => ({ ...from, seasons: list.sort((a, b) => periodOf(a) - periodOf(b)) }));
  };
  return [
    (from) => LEVEL_GAINS.map((levelGain) => ({ ...from, levelGain })),
    ...seasons.map(ofSeason),
    (from) => [{ ...from, clips: !from.clips }],
    (from) =>
      [false, ...(isPositive ? [true] : [])].flatMap((log) =>
        TRENDS.map(([trendGain, damping]) => ({ ...from, log, trendGain, damping })),
      ),
  ];
}

/** The rate at which the variance of the errors grows with each step ahead, by Laplace's likelihood. */
function chooseGrowth(smoothing: Smoothing, { histories, horizon }: Panel): number {
  const errors: [size: number, ahead: number][] = [];
  for (const history of histories)
    backtest(
      smoothing,
      history,
      horizon,
      0,
      (error, ahead, spread) => spread > 0 && errors.push([Math.min(error / spread, 100), ahead]),
    );
  const losses = GROWTHS.map((total) => {
    let [sizes, logs] = [0, 0];
    for (const [size, ahead] of errors) {
      const factor = Math.sqrt(1 + (total / horizon) * (ahead - 1));
      sizes += size / factor;
      logs += Math.log(factor);
    }
    return Math.log(sizes) + logs / errors.length || 0;
  });
  return GROWTHS[losses.indexOf(Math.min(...losses))] / horizon;
}

/** Among few errors, a small gain is chance. */
const preferFirst = <Judged extends { score: number; count: number }>(
  first: Judged,
  second: Judged,
): Judged => (second.score < first.score - Math.min(0.03, 0.3 / Math.sqrt(first.count)) ? second : first);

export interface Chosen {
  smoothing: Smoothing;
  growth: number;
  /** Its error, as a multiple of that of each series' mean so far. */
  relativeError: number;
}

/** One setting for all the series, by coordinate descent on their errors up to the horizon. */
export function chooseSmoothing({ histories: all, horizon }: Panel, calendar: Season[]): Chosen {
  const lengths = all.map(({ values }) => values.length).sort((a, b) => a - b);
  const every = Math.ceil(lengths.reduce((sum, length) => sum + length) / MAX_STEPS);
  const histories = all
    .filter((_, i) => i % every === 0)
    .map(({ start, values }) => ({
      start: start + Math.max(0, values.length - MAX_STEPS),
      values: values.subarray(-MAX_STEPS),
    }));
  const panel = { histories, horizon };
  const seasons = calendar.filter((season) => lengths[lengths.length >> 1] >= MIN_ROUNDS * periodOf(season));
  const isPositive = all.every(({ values }) => !values.some((value) => value <= 0));
  const mean: Smoothing = { log: false, clips: true, levelGain: 0, trendGain: 0, damping: 1, seasons: [] };
  const usual = {
    ...mean,
    log: isPositive,
    levelGain: 0.2,
    seasons: seasons.map((season) => ({ ...season, gain: 0.2 })),
  };
  // This one repeats the last season.
  const naive = {
    ...mean,
    clips: false,
    seasons: seasons
      .filter(({ stride }) => stride === 1)
      .slice(-1)
      .map((season) => ({ ...season, gain: 1 })),
  };
  const judge = (other: Smoothing) => ({ smoothing: other, ...scoreOf(other, panel, seasons) });
  const descend = (start: Smoothing) => {
    let own = judge(start);
    for (let pass = 0; pass < PASSES; pass++)
      for (const choices of choicesOf(seasons, isPositive))
        own = preferFirst(
          own,
          choices(own.smoothing)
            .map(judge)
            .reduce((first, next) => (next.score < first.score ? next : first)),
        );
    return own;
  };
  const fromUsual = descend(usual);
  const { smoothing, score } =
    judge(naive).score < fromUsual.score + NEAR ? preferFirst(fromUsual, descend(naive)) : fromUsual;
  const relativeError = Math.exp(score - judge(mean).score);
  return { smoothing, growth: chooseGrowth(smoothing, panel), relativeError };
}
