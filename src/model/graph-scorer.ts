import { quote, quoteAll } from '../common/errors';
import type { Task } from '../ml/task';
import type { Notes } from './notes';
import { featureTypes, type Graph, type GraphRow, type InputType, type RowOutputs } from './graphs/graph';
import { type GraphLimits, GraphRunner } from './graphs/graph-runner';

/** What a row's outputs come to: its value, or each class's probability. */
type GraphAnswer = { values: number[]; label?: number } | { fault: string };

/** Float32 probabilities add up to 1 within this. */
const TOLERANCE = 1e-3;
/** Half a forest's votes, added in float32, are within this of 0.5, and must not decide for the second class. */
const TIE = 2e-6;

const wholeRanges: Partial<Record<InputType, [number, number]>> = {
  bool: [0, 1],
  int8: [-(2 ** 7), 2 ** 7 - 1],
  uint8: [0, 2 ** 8 - 1],
  int16: [-(2 ** 15), 2 ** 15 - 1],
  uint16: [0, 2 ** 16 - 1],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  int64: [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
};

function fitsType(value: number, type: InputType): boolean {
  const range = wholeRanges[type];
  if (range) return Number.isInteger(value) && value >= range[0] && value <= range[1];
  return type !== 'float32' || Math.abs(Math.fround(value)) !== Infinity;
}

/** A single column is the probability of the second of two classes. */
export function areProbabilities(values: number[]): boolean {
  const sum = values.reduce((total, value) => total + value, 0);
  return (
    values.every((value) => value >= -TOLERANCE && value <= 1 + TOLERANCE) &&
    (values.length === 1 || Math.abs(sum - 1) <= TOLERANCE)
  );
}

/** The models that are made from one file share a process. */
const runners = new WeakMap<Graph, GraphRunner>();

interface GraphModel {
  graph?: Graph;
  features: readonly { name: string }[];
  task: Task;
  target: string;
  threshold?: number;
}

/** Turns decoded rows into a graph's inputs, and its outputs into scores. */
export class GraphScorer {
  private readonly names: string[];
  private readonly types: InputType[];
  private readonly strings: Map<number, Graph['strings'][number]>;

  private constructor(
    private readonly graph: Graph,
    private readonly model: GraphModel,
  ) {
    this.names = model.features.map(({ name }) => name);
    this.types = featureTypes(graph);
    this.strings = new Map(graph.strings.map((each) => [each.feature, each]));
  }

  static of(model: GraphModel): GraphScorer | undefined {
    return model.graph && new GraphScorer(model.graph, model);
  }

  /** The decoder says that an unseen level counts as missing, but a graph's strings reach it as they are. */
  notesFor(notes: Notes): Notes {
    return {
      fail: (row, field, message) => notes.fail(row, field, message),
      warn: (row, field, message, cause, value) => {
        const isPassed = cause === 'unseen' && this.strings.has(this.names.indexOf(field));
        const own = isPassed
          ? `${quote(field)} is ${quote(value ?? '')}, which the ONNX graph does not list.`
          : message;
        notes.warn(row, field, own, cause, value);
      },
    };
  }

  /** `values` are the decoder's numbers and codes, and `texts` what it read. Undefined for a row that fails. */
  rowOf(values: Float64Array, texts: readonly unknown[], row: number, notes: Notes): GraphRow | undefined {
    const { names, types } = this;
    const cells: GraphRow = [];
    for (let f = 0; f < types.length; f++) {
      const [value, text, strings] = [values[f], texts[f], this.strings.get(f)];
      if (strings) cells.push(strings.levels[value] ?? (typeof text === 'string' ? text : strings.missing));
      else if (fitsType(value, types[f])) cells.push(value);
      else {
        const state = Number.isNaN(value) ? 'missing' : value;
        notes.fail(
          row,
          names[f],
          `${quote(names[f])} is ${state}, which the ONNX graph's ${types[f]} input cannot hold.`,
        );
      }
    }
    return cells.length === types.length ? cells : undefined;
  }

  /** Gives what a predictor would, with NaN for a row that has failed or fails now. The first row's number is `start`. */
  async score(
    rows: (GraphRow | undefined)[],
    start: number,
    notes: Notes,
    limits: GraphLimits,
    deadline?: number,
  ): Promise<Float64Array> {
    const { graph, model } = this;
    if (!runners.has(graph))
      runners.set(
        graph,
        new GraphRunner(graph, [graph.output, ...(graph.label ? [graph.label] : [])], limits),
      );
    const results = await runners.get(graph)!.run(
      rows.filter((row) => row !== undefined),
      deadline,
    );
    const width = model.task === 'multiclass' ? graph.labels!.length : 1;
    const scores = new Float64Array(rows.length * width).fill(NaN);
    let next = 0;
    rows.forEach((row, i) => {
      if (!row) return;
      const answer = this.answerOf(results[next++], row);
      if ('fault' in answer) return notes.fail(start + i, model.target, answer.fault);
      scores.set(answer.values.slice(-width), i * width);
      if (answer.label === undefined || this.isChosen(answer.label, answer.values)) return;
      const message = `The ONNX graph's own class is ${quote(graph.labels![answer.label] ?? 'unknown')}, and its probabilities give another.`;
      notes.warn(start + i, model.target, message, 'other-class');
    });
    return scores;
  }

  /** Whether the probabilities give this class, or tie with it. */
  private isChosen(label: number, values: number[]): boolean {
    const { task, threshold = 0.5 } = this.model;
    if (task === 'multiclass') return values[label] >= Math.max(...values) - TIE;
    return Math.abs(values[1] - threshold) <= TIE || label === Number(values[1] > threshold);
  }

  private answerOf(outputs: RowOutputs, row: GraphRow): GraphAnswer {
    if (typeof outputs === 'string') return { fault: `ONNX Runtime cannot score the row: ${outputs}.` };
    const { output, outputKind, labels = [] } = this.graph;
    const classCount = labels.length;
    const [given, label] = [outputs[0], outputs.at(1)];
    const unfit = (what: string) => ({
      fault: `The ONNX graph's ${quote(output)} is ${quote(given.join())}, which is not ${what}.`,
    });
    if (outputKind === 'label') {
      const own = labels.indexOf(given.join());
      return own < 0 ? unfit('one of its classes') : { values: labels.map((_, k) => Number(k === own)) };
    }
    const values = given.map(Number);
    const missing = values.every(Number.isFinite) ? [] : this.names.filter((_, f) => Number.isNaN(row[f]));
    if (missing.length > 0)
      return { fault: `The ONNX graph has no answer without a value for ${quoteAll(missing, 5)}.` };
    if (outputKind === 'value')
      return values.length === 1 && Number.isFinite(values[0]) ? { values } : unfit('one finite number');
    const all = values.length === 1 && classCount === 2 ? [1 - values[0], values[0]] : values;
    if (all.length !== classCount || !areProbabilities(all))
      return unfit(`the probabilities of ${classCount} classes`);
    return {
      values: all.map((value) => (Math.abs(value - 0.5) <= TIE ? 0.5 : Math.min(1, Math.max(0, value)))),
      label: label && labels.indexOf(label.join()),
    };
  }
}
