// Exponential smoothing with a damped trend and several seasons (Taylor, 2003), and errors clipped as in Gelper and others (2010).
import { periodOf, slotOf, type Season } from './steps';

/** An error counts for at most this many mean errors, so that a holiday does not move the level. */
const MAX_ERROR = 4;
const MIN_WARM_UP = 3;
/** The mean error follows at least this many steps, and two rounds of each season of single steps. */
const MIN_SPREAD_STEPS = 48;
/** The gains of the two other levels, as multiples of the level's own. */
const [FAST, SLOW] = [4, 1 / 8];

/** What all the series of a model share. */
export interface Smoothing {
  /** Whether it is the logarithm that is smoothed, which makes the trend and the seasons proportional. */
  log: boolean;
  /** Whether a very large error is clipped. It is not where such errors are lasting steps. */
  clips: boolean;
  levelGain: number;
  /** As a share of the level's. 0 for no trend. */
  trendGain: number;
  damping: number;
  seasons: (Season & { gain: number })[];
}

/** One series' values from the step `start` on, with NaN for a gap. */
export interface History {
  start: number;
  values: Float64Array;
}

/** What is known of a series after the step `end`. */
export interface State {
  end: number;
  level: number;
  trend: number;
  /** The mean absolute error one step ahead. */
  spread: number;
  /** The recent errors, and a level that follows more slowly. */
  surprise: number;
  slowLevel: number;
  seasons: number[][];
}

export function seasonalPart({ seasons }: Smoothing, state: Pick<State, 'seasons'>, step: number): number {
  let sum = 0;
  for (let k = 0; k < seasons.length; k++) sum += state.seasons[k][slotOf(seasons[k], step)];
  return sum;
}

export const trendPart = ({ damping }: Smoothing, { trend }: State, ahead: number): number =>
  trend * (damping === 1 ? ahead : (damping * (1 - damping ** ahead)) / (1 - damping));

/** On the smoothed scale. */
export const forecastOf = (smoothing: Smoothing, state: State, step: number): number =>
  state.level + trendPart(smoothing, state, step - state.end) + seasonalPart(smoothing, state, step);

function meanOfPresent(values: Float64Array): number {
  let [sum, count] = [0, 0];
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  return sum / count;
}

/** The steps that give a series its first state: one round of the longest season that it has gone round. */
export function warmUpOf(seasons: readonly Season[], length: number): number {
  return Math.max(
    Math.min(MIN_WARM_UP, length),
    ...seasons.map(periodOf).filter((period) => period <= length),
  );
}

function firstState({ seasons, trendGain }: Smoothing, start: number, values: Float64Array): State {
  const warmUp = warmUpOf(seasons, values.length);
  const mean = meanOfPresent(values.subarray(0, warmUp));
  // Two stretches that lie one round apart show the trend without the season.
  const overlap = Math.min(warmUp, values.length - warmUp);
  const rise = meanOfPresent(values.slice(0, overlap).map((value, i) => values[i + warmUp] - value));
  const trend = trendGain > 0 && 2 * overlap >= warmUp ? rise / warmUp || 0 : 0;
  const rest = values.slice(0, warmUp).map((value, i) => value - mean - trend * (i - (warmUp - 1) / 2));
  const parts = seasons.map((season) => {
    const [sums, counts] = [new Float64Array(season.slots), new Float64Array(season.slots)];
    rest.forEach((value, i) => {
      if (Number.isNaN(value) || periodOf(season) > warmUp) return;
      sums[slotOf(season, start + i)] += value;
      counts[slotOf(season, start + i)]++;
    });
    const means = Array.from(sums, (sum, slot) => sum / counts[slot] || 0);
    for (let i = 0; i < warmUp; i++) rest[i] -= means[slotOf(season, start + i)];
    return means;
  });
  const spread = meanOfPresent(values.slice(1, warmUp).map((value, i) => Math.abs(value - values[i]))) || 0;
  const level = mean + (trend * (warmUp - 1)) / 2;
  return { end: start + warmUp - 1, level, trend, spread, surprise: 0, slowLevel: level, seasons: parts };
}

/** Goes through a series, and gives its last state. `visit` sees each state, in an object that then changes. */
export function smooth(smoothing: Smoothing, history: History, visit: (state: State) => void): State {
  const { log, clips, levelGain, trendGain, damping, seasons } = smoothing;
  const values = log ? history.values.map(Math.log) : history.values;
  const state = firstState(smoothing, history.start, values);
  const spreadSteps = Math.max(
    MIN_SPREAD_STEPS,
    ...seasons.map(({ slots, stride }) => (stride === 1 ? 2 * slots : 0)),
  );
  let seen = 1;
  visit(state);
  for (let i = state.end - history.start + 1; i < values.length; i++) {
    state.end++;
    state.level += state.trend *= damping;
    const error = values[i] - state.level - seasonalPart(smoothing, state, state.end);
    if (!Number.isNaN(error)) {
      const most = state.spread > 0 ? 4 * MAX_ERROR * state.spread : Infinity;
      state.spread += (Math.min(Math.abs(error), most) - state.spread) / Math.min(++seen, spreadSteps);
      const clipped = clips
        ? Math.min(Math.max(error, -MAX_ERROR * state.spread), MAX_ERROR * state.spread)
        : error;
      // Early on, the gains are those of a least-squares fit to all the values so far.
      const gain = Math.max(levelGain, trendGain > 0 ? (4 * i + 2) / ((i + 1) * (i + 2)) : 1 / (i + 1));
      state.level += gain * clipped;
      if (trendGain > 0) state.trend += Math.max(gain * trendGain, 6 / ((i + 1) * (i + 2))) * clipped;
      state.surprise += Math.min(1, FAST * gain) * (clipped - state.surprise);
      state.slowLevel += Math.max(SLOW * gain, 1 / (i + 1)) * (state.level - state.slowLevel);
      for (let k = 0; k < seasons.length; k++)
        state.seasons[k][slotOf(seasons[k], state.end)] +=
          (seasons[k].gain * (1 - gain) * clipped) / seasons[k].stride;
    }
    visit(state);
  }
  return state;
}
