import { quote } from '../common/errors';
import {
  attributedNames,
  compileAttribution,
  compileEncodings,
  predictorFeatures,
} from '../ml/features/encodings';
import type { Feature } from '../ml/frame';
import { compileExplainer, type Explainer } from '../ml/scoring/explain';
import { compileScorer, type Scorer } from '../ml/scoring/scorer';
import { answers } from './answers';
import { cellAt, ColumnDecoder, HAS_UNKNOWNS, IRREGULAR, type CellColumns } from './column-decoder';
import type { Decoder } from './decoder';
import type { GraphRow } from './graphs/graph';
import type { GraphLimits } from './graphs/graph-runner';
import { GraphScorer } from './graph-scorer';
import { exposureOf, predictorsOf, requireAdditive, type ModelFile } from './model-file';
import { decoderFor } from './notations';
import type { Notes } from './notes';
import { rangeChecksOf, warnIfOutside, type RangeCheck } from './range-checks';
import type { RowReader } from './row-source';
import type { Scores } from './scores';

export interface Prediction {
  /** The number, or the class's place among the model's classes. */
  value: number;
  /** Of class 1, or of the predicted one among several classes. */
  probability?: number;
  /** Of each of several classes. */
  probabilities?: Record<string, number>;
  /** The class as the training data spelled it, where that was not 0 and 1. */
  label?: string;
  interval?: [number, number];
  /** By level, such as `"0.5"`. */
  quantiles?: Record<string, number>;
  baseValue?: number;
  contributions?: Record<string, number>;
  /** Present where a network's share of the contributions is approximate. They still add up. */
  approximate?: true;
}

export interface ScoreOptions {
  notes: Notes;
  explain?: boolean;
  /** Gives one input the same decoded value in every row, before a recipe or an encoding reads it. */
  fixed?: { input: number; value: number };
  /** Sees each decoded row, in a buffer that the next row overwrites. */
  observe?: (values: Float64Array, row: number) => void;
}

export interface AsyncScoreOptions extends ScoreOptions {
  limits: GraphLimits;
  /** When to give up on an ONNX graph, as `Date.now` counts. */
  deadline?: number;
}

/** Below this many rows, setting up columns costs more than scoring them together saves. */
const BULK_ROWS = 16;

/** A model ready to score: the one path from a row to a prediction. */
export class Model {
  readonly decoder: Decoder;
  /** What a row's contributions are of, in their order. */
  readonly explained: string[];
  private readonly scorers: Scorer[];
  private readonly cells: unknown[];
  /** The file's features, then those that its encodings compute. */
  private readonly features: Feature[];
  private readonly values: Float64Array;
  /** The part of `values` that the decoder fills. */
  private readonly inputs: Float64Array;
  private readonly encode: ReturnType<typeof compileEncodings>;
  private readonly byInput: ReturnType<typeof compileAttribution>;
  private readonly explainers: Explainer[] = [];
  private readonly checks: RangeCheck[];
  private readonly graph?: GraphScorer;
  private columnDecoder?: ColumnDecoder;

  constructor(readonly file: ModelFile) {
    const { features } = file;
    this.decoder = decoderFor(file);
    this.features = predictorFeatures(file);
    this.explained = attributedNames(file);
    this.checks = rangeChecksOf(file);
    this.encode = compileEncodings(file);
    this.byInput = compileAttribution(file);
    this.scorers = predictorsOf(file).map((predictor) => compileScorer(this.features, predictor));
    this.graph = GraphScorer.of(file);
    this.cells = this.decoder.names.map(() => undefined);
    this.values = new Float64Array(this.features.length);
    this.inputs = this.values.subarray(0, features.length);
  }

  /** Scores the rows from `start` up to `end`. A row that cannot be scored is reported to the notes. */
  score(
    read: RowReader,
    start: number,
    end: number,
    { notes, explain, observe, fixed }: ScoreOptions,
  ): Scores {
    requireAdditive(this.file, 'scoring in this process');
    const { cells, values, scorers, features } = this;
    const length = end - start;
    const columns = length >= BULK_ROWS ? features.map(() => new Float64Array(length)) : undefined;
    let results: Float64Array[] = columns ? [] : scorers.map(({ width }) => new Float64Array(length * width));
    const explained: Float64Array[] | undefined = explain ? [] : undefined;
    let failed: Set<number> | undefined;

    for (let i = 0; i < length; i++) {
      read(start + i, cells);
      if (this.decodeRow(start + i, notes, fixed)) observe?.(this.inputs, start + i);
      else (failed ??= new Set()).add(i);
      if (columns) for (let f = 0; f < columns.length; f++) columns[f][i] = values[f];
      else
        for (let s = 0; s < scorers.length; s++)
          scorers[s].scoreRow(values, results[s], i * scorers[s].width);
      explained?.push(values.slice());
    }
    if (columns) results = scorers.map((scorer) => scorer.score({ features, columns, length }));

    const scored = this.collect(results, start, failed, notes);
    if (explained) scored.contributions = explained.map((row, i) => this.explainRow(scored.scores[i], row));
    return scored;
  }

  /** The same as `score`, and also for an ONNX graph, which another process runs. */
  async scoreAsync(read: RowReader, start: number, end: number, options: AsyncScoreOptions): Promise<Scores> {
    const { graph, values, decoder } = this;
    if (!graph) return this.score(read, start, end, options);
    const { explain, observe, fixed, limits, deadline } = options;
    if (explain) requireAdditive(this.file, 'an explanation');
    const notes = graph.notesFor(options.notes);
    const rows: (GraphRow | undefined)[] = [];
    for (let row = start; row < end; row++) {
      read(row, this.cells);
      const own = this.decodeRow(row, notes, fixed)
        ? graph.rowOf(values, decoder.resolved, row, notes)
        : undefined;
      if (own) observe?.(this.inputs, row);
      rows.push(own);
    }
    return answers[this.file.task].collect(this.file, [
      await graph.score(rows, start, notes, limits, deadline),
    ]);
  }

  /** Gives the same scores and notes as `score`, and works a column at a time. `observe` sees the decoded columns. */
  scoreColumns(
    given: CellColumns,
    length: number,
    notes: Notes,
    {
      explain,
      observe,
    }: { explain?: boolean; observe?: (columns: Float64Array[], scores: Float64Array) => void } = {},
  ): Scores {
    requireAdditive(this.file, 'scoring in this process');
    const { cells, values, features, decoder, inputs } = this;
    const columnDecoder = (this.columnDecoder ??= new ColumnDecoder(decoder));
    const columns = features.map(() => new Float64Array(length));
    const needs = columnDecoder.decode(given, length, columns);
    const encoded = [...new Set(this.file.encodings?.flatMap((encoding) => encoding.inputs))];
    const texts = new Array<unknown>(inputs.length).fill(null);
    const failed = new Set<number>();
    for (let row = 0; row < length; row++) {
      const isIrregular = needs[row] & IRREGULAR;
      if (isIrregular) {
        for (let slot = 0; slot < cells.length; slot++) cells[slot] = cellAt(given[slot], row);
        if (!this.decodeRow(row, notes)) failed.add(row);
      } else {
        for (let slot = 0; needs[row] & HAS_UNKNOWNS && slot < inputs.length; slot++) {
          if (!Number.isNaN(columns[slot][row])) continue;
          columns[slot][row] = decoder.encodeUnknown(
            slot,
            columnDecoder.valueAt(slot, row),
            cellAt(given[slot], row),
            row,
            notes,
          );
        }
        for (let i = 0; i < encoded.length; i++) {
          values[encoded[i]] = columns[encoded[i]][row];
          texts[encoded[i]] = columnDecoder.valueAt(encoded[i], row);
        }
        if (encoded.length > 0) this.encode(values, texts);
      }
      for (let f = isIrregular ? 0 : inputs.length; f < columns.length; f++) columns[f][row] = values[f];
      if (!isIrregular)
        for (const check of this.checks) warnIfOutside(check, columns[check.feature][row], row, notes);
    }
    const results = this.scorers.map((scorer) => scorer.score({ features, columns, length }));
    const scored = this.collect(results, 0, failed, notes);
    if (explain)
      scored.contributions = Array.from(scored.scores, (score, row) =>
        this.explainRow(
          score,
          Float64Array.from(columns, (column) => column[row]),
        ),
      );
    observe?.(columns, scored.scores);
    return scored;
  }

  /** The number that a score stands for: itself, or its class. */
  outcome(score: number): number {
    return answers[this.file.task].value(this.file, score);
  }

  /** What the contributions of a row with this score are measured from. */
  baseValueOf(score: number): number {
    return this.explainerFor(score).baseValue;
  }

  predictionAt(scored: Scores, i: number): Prediction {
    const { scores, probabilities, below, above, quantiles, contributions } = scored;
    const { task, classes, quantiles: levels } = this.file;
    const score = scores[i];
    const prediction: Prediction = { value: this.outcome(score) };
    const probability = answers[task].probability?.(this.file, scored, i);
    if (probability !== undefined) prediction.probability = probability;
    if (classes) prediction.label = classes[prediction.value];
    if (classes && probabilities) {
      prediction.probabilities = Object.fromEntries(
        classes.map((name, k) => [name, probabilities[i * classes.length + k]]),
      );
    }
    if (below && above) prediction.interval = [score + below[i], score + above[i]];
    if (quantiles && levels)
      prediction.quantiles = Object.fromEntries(
        levels.map(({ level }, k) => [level, quantiles[i * levels.length + k]]),
      );
    if (contributions) {
      prediction.baseValue = this.baseValueOf(score);
      prediction.contributions = Object.fromEntries(
        this.explained.map((name, f) => [name, contributions[i][f]]),
      );
      if (this.file.predictor.networks) prediction.approximate = true;
    }
    return prediction;
  }

  /** Turns `cells` into `values`, and tells whether the row can be scored. */
  private decodeRow(row: number, notes: Notes, fixed?: ScoreOptions['fixed']): boolean {
    const isValid = this.decoder.decode(this.cells, this.values, row, notes, fixed);
    if (!isValid) {
      this.values.fill(NaN);
      return false;
    }
    this.encode(this.values, this.decoder.resolved);
    for (const check of this.checks) warnIfOutside(check, this.values[check.feature], row, notes);
    return true;
  }

  /** A row that failed, or whose score overflows, gets NaN. */
  private collect(
    results: Float64Array[],
    start: number,
    failed: Set<number> | undefined,
    notes: Notes,
  ): Scores {
    const scored = answers[this.file.task].collect(this.file, results);
    const { scores } = scored;
    for (let i = 0; i < scores.length; i++) {
      if (Number.isFinite(scores[i]) || failed?.has(i)) continue;
      const exposure = Number.isNaN(scores[i]) ? exposureOf(this.file) : undefined;
      if (exposure)
        notes.fail(
          start + i,
          exposure,
          `${quote(exposure)} is the exposure, and must be a number of at least 0.`,
        );
      else
        notes.fail(start + i, this.file.target, 'The prediction overflows. Check the row for a huge value.');
      scores[i] = NaN;
    }
    failed?.forEach((i) => (scores[i] = NaN));
    return scored;
  }

  private explainRow(score: number, values: Float64Array): Float64Array {
    return this.byInput(this.explainerFor(score).explain(values));
  }

  /** Among several classes, the predicted one's sum is explained. */
  private explainerFor(score: number): Explainer {
    const { predictor } = this.file;
    const index = predictor.perClass ? score || 0 : 0;
    return (this.explainers[index] ??= compileExplainer(this.features, predictor, index));
  }
}
