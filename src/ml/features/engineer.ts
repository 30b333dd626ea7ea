import {
  classShares,
  gather,
  scoreWidth,
  type Column,
  type Direction,
  type Examples,
  type Feature,
  type Labelled,
  type Selection,
} from '../frame';
import { parseExpression, usesOf } from '../expressions/parse';
import { weightedMean } from '../statistics';
import { tasks, type LossSpec } from '../task';
import { timeBlocks } from '../validation/forward';
import { FOLDS, standardFolds } from '../validation/partition';
import { fitCalendar } from './calendar';
import { chooseCombinations, needsPairs } from './combinations';
import type { Fitted, InputColumn, Supervision } from './encoder';
import { encodeRows, outputsOf, predictorFeatures, type Encoding } from './encodings';
import { fitLevelStatistics } from './level-statistics';
import { fitSeries, type SeriesRequest } from './fit-series';
import { seriesOutputs, type Series } from './series';
import { seriesTarget } from './series-target';
import { fitWords } from './words';
import { meanOf } from '../metrics/evaluate';

/** A search among the subsets of more levels than this finds one that fits noise. */
const MAX_PLAIN_LEVELS = 32;
/** With fewer rows for each level, a coefficient for each fits noise. */
const MIN_ROWS_PER_COEFFICIENT = 20;
/** Among several classes, encodings follow this many of the commonest. */
const MAX_TARGETS = 12;
const MAX_TIMES_TO_PAIR = 4;

/** An input, with what is known of its texts. */
export interface Source extends InputColumn {
  /** The learner does not see it: the model reads it for its exposure or for a derived column. */
  isHidden?: boolean;
  hasWords?: boolean;
  /** Those of a column of numbers with units. */
  units?: string[];
}

/** `linear` has a coefficient for every level, as its parameters promise. `default linear` is free to do better. */
export type Learner = 'trees' | 'linear' | 'default linear';

export interface Engineered {
  encodings: Encoding[];
  /** What the learner sees. The encoded columns are filled only in the training rows. */
  examples: Examples;
  /** The place of each of those features among the model's predictor features. */
  positions: number[];
  /** The training rows that it learns from. */
  rows: Selection;
}

/** With an exposure, a row's target is its rate, and it counts by its exposure. */
function supervise(labelled: Labelled, rows: Selection, seed: number): Supervision {
  const exposures = labelled.exposures && gather(labelled.exposures, rows);
  const labels = gather(labelled.labels, rows).map((label, i) => label / (exposures?.[i] ?? 1));
  const own = labelled.weights && gather(labelled.weights, rows);
  const products = exposures?.map((exposure, i) => exposure * (own?.[i] ?? 1));
  const unit = products ? meanOf(products) : 1;
  const weights = products?.map((weight) => weight / unit) ?? own;
  const { times, horizon } = labelled;
  const folds = {
    rows,
    weights,
    ...(times
      ? { ...timeBlocks({ times, horizon }, rows), isForward: true }
      : { folds: standardFolds(labelled, rows, seed), foldCount: FOLDS }),
  };
  if (scoreWidth(labelled) === 1) {
    // Centred, so that a rounded mean keeps its digits where a target varies little for its size.
    const mean = weights ? weightedMean(labels, weights) : meanOf(labels);
    return { ...folds, targets: [labels.map((label) => label - mean)] };
  }
  const shares = classShares(labelled, rows);
  const commonest = [...shares.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, MAX_TARGETS);
  return { ...folds, targets: commonest.map((k) => labels.map((label) => Number(label === k))) };
}

function isCrowded({ input }: Source, rows: number, learner: Learner): boolean {
  if (input.kind !== 'category' || input.levels.length <= MAX_PLAIN_LEVELS || learner === 'linear')
    return false;
  return learner === 'trees' || rows < MIN_ROWS_PER_COEFFICIENT * input.levels.length;
}

const indexesWhere = (sources: Source[], test: (source: Source) => unknown): number[] =>
  [...sources.keys()].filter((i) => !sources[i].isHidden && test(sources[i]));

/** The encodings that need no labels. */
function fitPlainEncodings(sources: Source[], { rows, learner, derive = {} }: EngineerRequest): Encoding[] {
  const times = indexesWhere(sources, ({ input }) => input.format === 'datetime');
  const paired = learner === 'trees' ? times.slice(0, MAX_TIMES_TO_PAIR) : [];
  return [
    ...Object.entries(derive).map(([name, expression]): Encoding => {
      const read = new Set(usesOf(parseExpression(expression)).map((use) => use.name));
      const inputs = [...sources.keys()].filter((i) => read.has(sources[i].input.name));
      return { kind: 'derived', inputs, name, expression };
    }),
    ...times
      .map((i) => fitCalendar(i, sources[i], rows, learner !== 'trees'))
      .filter(({ parts }) => parts.length > 0),
    ...paired.flatMap((from, i) =>
      paired.slice(i + 1).map((to): Encoding => ({ kind: 'elapsed', inputs: [from, to] })),
    ),
    ...sources.flatMap(({ units }, i): Encoding | [] =>
      units ? { kind: 'quantity', inputs: [i], units } : [],
    ),
  ];
}

/** An encoding's outputs as columns of the whole dataset. */
function trainingColumns(
  { encoding, outOfFold = [] }: Fitted<Encoding>,
  sources: Source[],
  rows: Selection,
): Column[] {
  const count = outputsOf(
    encoding,
    sources.map(({ input }) => input),
  ).length;
  const own = { ...encoding, inputs: encoding.inputs.map((_, i) => i) };
  const ownSources = encoding.inputs.map((input) => sources[input]);
  const encoded =
    outOfFold.length < count ? encodeRows(ownSources, [own], rows).columns.slice(ownSources.length) : [];
  return Array.from({ length: count }, (_, output) => {
    const values = outOfFold[output] ?? encoded[output];
    const Kind = values.every((x) => Object.is(Math.fround(x), x)) ? Float32Array : Float64Array;
    const column = new Kind(
      new SharedArrayBuffer(Kind.BYTES_PER_ELEMENT * sources[0].values.length) as never,
    );
    for (let i = 0; i < rows.length; i++) column[rows[i]] = values[i];
    return column;
  });
}

/** The smoothing has the trend, so the time itself and the series' raw sizes could only teach a learner the past. */
function unseenOfSeries({ inputs: [time] }: Series, first: number, { task }: Labelled): number[] {
  const raw = [...seriesOutputs.keys()].slice(
    tasks[task].hasClasses ? 1 : 0,
    seriesOutputs.indexOf('steps ahead'),
  );
  return [time, ...raw.map((output) => first + output)];
}

const withoutYear = (encoding: Encoding): Encoding =>
  encoding.kind === 'calendar'
    ? { ...encoding, parts: encoding.parts.filter((part) => part !== 'year') }
    : encoding;

export interface EngineerRequest {
  /** The training rows. No other row influences an encoding. */
  rows: Selection;
  seed: number;
  learner: Learner;
  /** Formulas by name. */
  derive?: Record<string, string>;
  /** By the name of an input or of a derived column. */
  monotone?: Record<string, Direction>;
  series?: SeriesRequest;
  /** The loss of series, if it is not the examples' own. */
  seriesLoss?: LossSpec;
}

/** Decides what the learner sees of each input, and fits the encodings that compute it. */
export async function engineerFeatures(
  sources: Source[],
  given: Labelled,
  request: EngineerRequest,
): Promise<Engineered> {
  const { seed, learner } = request;
  const series = request.series && fitSeries(request.series, sources, given, request.rows);
  const { labelled, rows } = series
    ? seriesTarget(series, { ...given, loss: given.loss ?? request.seriesLoss }, request.rows)
    : { labelled: given, rows: request.rows };
  const unseen = new Set(series ? unseenOfSeries(series.encoding, sources.length, given) : []);
  const directions = new Map(Object.entries(request.monotone ?? {}));
  const constrained = (feature: Feature): Feature =>
    feature.kind === 'number' && directions.has(feature.name)
      ? { ...feature, monotone: directions.get(feature.name) }
      : feature;
  const crowded = indexesWhere(sources, (source) => isCrowded(source, rows.length, learner));
  const worded = indexesWhere(sources, ({ hasWords }) => hasWords);
  const encodings: Encoding[] = [];
  const columns = sources.map(({ values }) => values);
  function add(fitted: Fitted<Encoding>, own = rows): void {
    encodings.push(fitted.encoding);
    columns.push(...trainingColumns(fitted, sources, own));
  }
  function soFar(): Engineered {
    const features = predictorFeatures({ features: sources.map(({ input }) => input), encodings });
    const positions = [...features.keys()].filter(
      (f) => !crowded.includes(f) && !unseen.has(f) && !sources.at(f)?.isHidden,
    );
    const examples = {
      ...labelled,
      features: positions.map((f) => constrained(features[f])),
      columns: positions.map((f) => columns[f]),
    };
    return { encodings, examples, positions, rows };
  }

  if (series) add(series, request.rows);
  for (const encoding of fitPlainEncodings(sources, request))
    add({ encoding: series ? withoutYear(encoding) : encoding });
  const paired = indexesWhere(sources, ({ input }) => learner === 'trees' && needsPairs(input));
  if (crowded.length + worded.length + paired.length === 0) return soFar();
  const supervision = supervise(labelled, rows, seed);
  for (const input of worded) add(fitWords(input, sources[input], supervision));
  for (const input of crowded) add(fitLevelStatistics([input], sources, supervision));
  if (paired.length === 0) return soFar();
  const categories = indexesWhere(sources, ({ input }) => input.kind === 'category');
  const pairs = await chooseCombinations(
    { categories, paired, crowded, columns: sources, frame: soFar().examples },
    supervision,
  );
  for (const pair of pairs) add(fitLevelStatistics(pair, sources, supervision));
  return soFar();
}
