import { gather, type Labelled, type Selection } from '../frame';
import { deriveSeed } from '../random';
import { chooseSmoothing, HALVINGS } from '../series/choose-smoothing';
import { smooth, type History } from '../series/smoothing';
import { calendarSeasons, chooseSteps, MONTH, periodOf, slotOf, stepOf, type Steps } from '../series/steps';
import { weightedMean } from '../statistics';
import type { Fitted, InputColumn } from './encoder';
import {
  keyInputsOf,
  seriesKey,
  seriesOutputs,
  writeSeriesOutputs,
  type Series,
  type SeriesState,
} from './series';

const MAX_PAST_LEVELS = 64;
/** Rows that name no series are one only if their past says this much more than their mean does. */
const MAX_RELATIVE_ERROR = 0.9;

export interface SeriesRequest extends Pick<Series, 'inputs' | 'hasExposure'> {
  /** Whether the request said that the rows are series. */
  isNamed: boolean;
}

export interface FittedSeries extends Fitted<Series> {
  outOfFold: Float64Array[];
  /** For each training row: higher for a later one, and 0 for one that gave its series its first state. */
  recency: Float64Array;
}

/** The mean label at each step of one series. */
function historyOf(steps: Float64Array, labels: Float64Array, weights?: Float64Array): History {
  const start = steps.reduce((least, step) => Math.min(least, step));
  const length = steps.reduce((most, step) => Math.max(most, step)) - start + 1;
  const [sums, totals] = [new Float64Array(length), new Float64Array(length)];
  steps.forEach((step, i) => {
    sums[step - start] += (weights?.[i] ?? 1) * labels[i];
    totals[step - start] += weights?.[i] ?? 1;
  });
  return { start, values: sums.map((sum, i) => sum / totals[i]) };
}

/** Goes through a series, keeping what a forecast needs beside the smoothed state. */
function follow(
  { smoothing }: Pick<Series, 'smoothing'>,
  history: History,
  period: number,
  visit: (state: SeriesState) => void,
): SeriesState {
  const { start, values } = history;
  const present = values.filter((value) => !Number.isNaN(value));
  const size = weightedMean(present.map(Math.abs)) || 1;
  const season = { slots: period <= values.length ? period : 1, stride: 1 };
  const latest = new Array<number>(season.slots).fill(present[0]);
  const levels: number[] = [];
  const last = smooth(smoothing, history, (state) => {
    for (let i = levels.length; i <= state.end - start; i++) {
      levels.push(state.level - state.trend * (state.end - start - i));
      if (!Number.isNaN(values[i])) latest[slotOf(season, start + i)] = values[i];
    }
    visit({ ...state, start, size, latest, levels: [state.level] });
  });
  const count = Math.min(MAX_PAST_LEVELS, levels.length);
  const kept = Array.from(
    { length: count },
    (_, i) => levels[Math.round((i * (levels.length - 1)) / Math.max(1, count - 1))],
  );
  return { ...last, start, size, latest, levels: kept };
}

function groupBySeries(columns: InputColumn[], rows: Selection): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  rows.forEach((row, i) => {
    const key = seriesKey(columns.map(({ textAt }) => textAt!(row)));
    if (!groups.get(key)?.push(i)) groups.set(key, [i]);
  });
  return groups;
}

function horizonInSteps(steps: Steps, times: Float64Array, horizon: number): number {
  const end = times.reduce((most, time) => Math.max(most, time));
  const count = steps.inMonths
    ? horizon / MONTH / steps.length
    : stepOf(steps, end + horizon) - stepOf(steps, end);
  return Math.max(1, Math.round(count));
}

/**
 * Smooths each series. A training row gets the outputs of a state from before it, by a random number of steps up to the
 * horizon, so it looks to a learner as a later row will. Undefined for unnamed rows that are no series.
 */
export function fitSeries(
  { inputs, hasExposure, isNamed }: SeriesRequest,
  columns: readonly InputColumn[],
  labelled: Labelled,
  rows: Selection,
): FittedSeries | undefined {
  const isDatetime = columns[inputs[0]].input.format === 'datetime';
  const times = gather(columns[inputs[0]].values, rows);
  const groups = groupBySeries(
    keyInputsOf({ inputs, hasExposure }).map((input) => columns[input]),
    rows,
  );
  const members = [...groups.values()].map((places) => Uint32Array.from(places));
  const { isRegular, ...steps } = chooseSteps(
    members.map((own) => gather(times, own)),
    isDatetime,
  );
  if (!isNamed && !isRegular) return undefined;

  const stepByRow = times.map((time) => stepOf(steps, time));
  const exposures = labelled.exposures && gather(labelled.exposures, rows);
  const rates = gather(labelled.labels, rows).map((label, i) => label / (exposures?.[i] ?? 1));
  const weights = labelled.weights
    ? gather(labelled.weights, rows).map((weight, i) => weight * (exposures?.[i] ?? 1))
    : exposures;
  const histories = members.map((own) =>
    historyOf(gather(stepByRow, own), gather(rates, own), weights && gather(weights, own)),
  );
  const horizon = horizonInSteps(steps, times, labelled.horizon!);
  const calendar = isDatetime ? calendarSeasons(steps) : [];
  const { relativeError, ...chosen } = chooseSmoothing({ histories, horizon }, calendar);
  if (!isNamed && !(relativeError < MAX_RELATIVE_ERROR)) return undefined;

  const shared = { ...chosen, horizon };
  const longest = histories.reduce((most, { values }) => Math.max(most, values.length), 0);
  const period = Math.max(
    1,
    ...calendar
      .filter(({ stride }) => stride === 1)
      .map(periodOf)
      .filter((each) => each <= longest),
  );
  const lastStep = stepByRow.reduce((most, step) => Math.max(most, step));
  const outOfFold = seriesOutputs.map(() => new Float64Array(rows.length));
  const recency = new Float64Array(rows.length);
  const outputs = new Float64Array(seriesOutputs.length);
  const states = histories.map((history, s) => {
    let byOrigin: Map<number, number[]> | undefined;
    return follow(shared, history, period, (state) => {
      byOrigin ??= drawOrigins(members[s], stepByRow, state.end, horizon);
      for (const i of byOrigin.get(state.end) ?? []) {
        writeSeriesOutputs(
          shared,
          state,
          { step: stepByRow[i], exposure: exposures?.[i] ?? 1, isKnown: true },
          outputs,
          0,
        );
        outputs.forEach((value, output) => (outOfFold[output][i] = value));
        if (stepByRow[i] > state.end) recency[i] = 2 ** ((HALVINGS * (stepByRow[i] - lastStep)) / longest);
      }
    });
  });
  const bySize = [...states.keys()].sort(
    (a, b) => states[b].end - states[a].end || states[a].size - states[b].size,
  );
  const typical = bySize[states.filter(({ end }) => end === lastStep).length >> 1];
  const encoding: Series = {
    kind: 'series',
    inputs,
    hasExposure,
    steps,
    ...shared,
    keys: [...groups.keys()],
    states,
    typical,
  };
  return { encoding, outOfFold, recency };
}

/** The rows that each step's state forecasts. `first` is the earliest step that has a state. */
function drawOrigins(
  places: Uint32Array,
  steps: Float64Array,
  first: number,
  horizon: number,
): Map<number, number[]> {
  const byOrigin = new Map<number, number[]>();
  for (const i of places) {
    const room = Math.min(horizon, steps[i] - first);
    const origin = room > 0 ? steps[i] - 1 - (deriveSeed(0, i) % room) : first;
    if (!byOrigin.get(origin)?.push(i)) byOrigin.set(origin, [i]);
  }
  return byOrigin;
}
