import { z } from 'zod';
import { positionsOf } from '../../common/positions';
import { forecastOf, seasonalPart, trendPart, type State } from '../series/smoothing';
import { slotOf, stepOf } from '../series/steps';
import { numberFeature, type Encoder } from './encoder';

const numbers = z.array(z.number());
const count = z.int().positive();

const stateSchema = z.object({
  start: z.int(),
  end: z.int(),
  level: z.number(),
  trend: z.number(),
  spread: z.number().nonnegative(),
  surprise: z.number(),
  slowLevel: z.number(),
  seasons: z.array(numbers),
  size: z.number().positive().describe('The mean absolute value.'),
  latest: numbers.min(1).describe('The last value at each step of a season.'),
  levels: numbers.min(1).describe('At even distances from `start` to `end`, for rows of the past.'),
});
export type SeriesState = z.infer<typeof stateSchema>;

export const seriesSchema = z
  .object({
    kind: z.literal('series'),
    inputs: z
      .array(z.int().nonnegative())
      .min(1)
      .describe('The time, the columns that name a series, and any exposure.'),
    hasExposure: z.boolean(),
    steps: z.object({ origin: z.number(), length: z.number().positive(), inMonths: z.boolean() }),
    horizon: count.describe('In steps.'),
    smoothing: z.object({
      log: z.boolean(),
      clips: z.boolean(),
      levelGain: z.number(),
      trendGain: z.number(),
      damping: z.number().positive().max(1),
      seasons: z.array(z.object({ slots: count, stride: count, gain: z.number() })),
    }),
    growth: z.number().nonnegative().describe("Of the errors' variance, for each step ahead."),
    keys: z.array(z.string()).describe("Each series' levels, as a JSON list."),
    states: z.array(stateSchema).min(1),
    typical: z.int().nonnegative().describe('The state that an unknown series gets.'),
  })
  .meta({ id: 'SeriesEncoding' });
export type Series = z.infer<typeof seriesSchema>;

/** A learner sees those from `steps ahead` on, which are in units of the series' usual error. */
export const seriesOutputs = [
  'forecast',
  'usual error',
  'positive forecast',
  'last season',
  'is known',
  'steps ahead',
  'recent error',
  'slow level',
  'trend',
  'season',
  'last season against forecast',
] as const;
export type SeriesOutput = (typeof seriesOutputs)[number];

/** As shares of a series' size: the least usual error, and the least forecast under a log link. */
const [MIN_ERROR, MIN_FORECAST] = [1e-6, 0.05];
/** Beyond this many horizons, a trend goes no further. */
const MAX_HORIZONS = 2;

export const seriesKey = (texts: readonly unknown[]): string =>
  JSON.stringify(texts.map((text) => ((text ?? null) === null ? null : String(text))));

function pastLevel({ start, end, levels }: SeriesState, step: number): number {
  const place = (Math.max(0, step - start) / Math.max(1, end - start)) * (levels.length - 1);
  const [before, after] = [levels[Math.floor(place)], levels[Math.ceil(place)]];
  return before + (place % 1) * (after - before);
}

/** Writes `seriesOutputs` for one step of a series, from `at` on. Training passes the states of earlier steps. */
export function writeSeriesOutputs(
  { smoothing, growth, horizon }: Pick<Series, 'smoothing' | 'growth' | 'horizon'>,
  state: SeriesState,
  { step, exposure, isKnown }: { step: number; exposure: number; isKnown: boolean },
  values: Float64Array,
  at: number,
): void {
  const { log } = smoothing;
  const ahead = Math.max(0, step - state.end);
  const moved: State = { ...state, end: Math.max(state.end, step - MAX_HORIZONS * horizon) };
  const season = seasonalPart(smoothing, state, step);
  const smoothed = step < state.end ? pastLevel(state, step) + season : forecastOf(smoothing, moved, step);
  const forecast = log ? Math.exp(smoothed) : smoothed;
  const spread =
    Math.max(state.spread, MIN_ERROR * (log ? 1 : state.size)) *
    Math.sqrt(1 + growth * Math.max(0, ahead - 1));
  const last = state.latest[slotOf({ slots: state.latest.length, stride: 1 }, step)];
  values[at++] = exposure * forecast;
  values[at++] = exposure * spread * (log ? forecast : 1);
  values[at++] = exposure * (log ? forecast : Math.max(forecast, MIN_FORECAST * state.size));
  values[at++] = exposure * last;
  values[at++] = Number(isKnown);
  values[at++] = ahead;
  values[at++] = state.surprise / spread;
  values[at++] = (state.slowLevel - state.level) / spread;
  values[at++] = trendPart(smoothing, state, Math.min(ahead, horizon)) / spread;
  values[at++] = season / spread;
  values[at] = ((log ? Math.log(last) : last) - smoothed) / spread;
}

export const keyInputsOf = ({ inputs, hasExposure }: Pick<Series, 'inputs' | 'hasExposure'>): number[] =>
  inputs.slice(1, hasExposure ? -1 : undefined);

export const seriesEncoder: Encoder<Series> = {
  outputs: (_encoding, name) => seriesOutputs.map((part) => numberFeature(`${name}: ${part}`)),
  lookup: ({ keys }) => keys,
  compile(encoding) {
    const { inputs, hasExposure, steps, keys, states, typical } = encoding;
    const [places, named] = [positionsOf(keys), keyInputsOf(encoding)];
    return (values, texts, at) => {
      const place = places.get(seriesKey(named.map((input) => texts[input])));
      const state = states[place ?? typical];
      const step = stepOf(steps, values[inputs[0]]);
      const exposure = hasExposure ? values[inputs[inputs.length - 1]] : 1;
      const row = { step: Number.isNaN(step) ? state.end + 1 : step, exposure, isKnown: place !== undefined };
      writeSeriesOutputs(encoding, state, row, values, at);
    };
  },
  fits: ({ keys, states, typical, smoothing: { seasons } }, [time]) =>
    time.kind === 'number' &&
    keys.length === states.length &&
    typical < states.length &&
    states.every((state) => seasons.every(({ slots }, k) => state.seasons.at(k)?.length === slots)),
};
