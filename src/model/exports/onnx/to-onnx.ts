import type { Feature } from '../../../ml/frame';
import { sumsOf, type Predictor, type Sum, type Term } from '../../../ml/predictor';
import type { Task } from '../../../ml/task';
import type { ModelFile } from '../../model-file';
import { elementTypes, Graph } from './graph';
import { writeNetworks } from './networks';
import { treeAttributes } from './tree-attributes';
import { predictorFeatures } from '../../../ml/features/encodings';
import { featureColumns } from './feature-columns';

const toDouble = { to: { integer: elementTypes.double } };

/** Adds predictors to a graph, all reading one set of inputs. */
class PredictorWriter {
  /** Per feature: its float64 values, or its int64 codes. */
  private readonly columns: string[];
  private readonly features: readonly Feature[];
  private matrix?: string;

  constructor(
    private readonly graph: Graph,
    model: ModelFile,
  ) {
    this.features = predictorFeatures(model);
    this.columns = featureColumns(graph, model);
  }

  /** Gives a vector, or for several classes a matrix of shape [rows, classes]. */
  write(predictor: Predictor): string {
    const { graph } = this;
    const { scale } = predictor;
    const scaled = (sum: string) =>
      scale ? graph.apply('Mul', [sum, graph.constant('double', [scale])]) : sum;
    const added = predictor.networks && writeNetworks(graph, predictor.networks, this.features, this.columns);
    const sums = sumsOf(predictor).map((sum, k) =>
      scaled(added ? graph.apply('Add', [this.sum(sum), added[k]]) : this.sum(sum)),
    );
    switch (predictor.link) {
      case 'identity':
        return sums[0];
      case 'logit':
        return graph.apply('Sigmoid', sums);
      case 'log':
        return predictor.exposure === undefined
          ? graph.apply('Exp', sums)
          : graph.apply('Mul', [graph.apply('Exp', sums), this.exposure(predictor.exposure)]);
      case 'one-vs-rest':
        return graph.apply('Sigmoid', [graph.stack(sums)]);
      case 'softmax':
        return graph.apply('Softmax', [graph.stack(sums)], { axis: { integer: 1 } });
      case 'normalize': {
        // The least share makes the classes equally likely where every sum is 0.
        const shares = graph.apply('Max', [graph.stack(sums), graph.constant('double', [1e-300])]);
        return graph.apply('Div', [shares, graph.apply('ReduceSum', [shares, graph.constant('int64', [1])])]);
      }
    }
  }

  /** A graph cannot refuse a row, so a negative exposure gives NaN, as a missing one does. */
  private exposure(feature: number): string {
    const { graph } = this;
    const [zero, missing] = [0, NaN].map((value) => graph.constant('double', [value]));
    return graph.apply('Where', [
      graph.apply('Less', [this.columns[feature], zero]),
      missing,
      this.columns[feature],
    ]);
  }

  private sum({ intercept, terms, trees }: Sum): string {
    const start = trees.length > 0 ? this.treeSum(trees, intercept) : this.repeat(intercept);
    return terms.reduce((partial, term) => this.graph.apply('Add', [partial, this.term(term)]), start);
  }

  private repeat(value: number): string {
    const { graph } = this;
    return graph.apply('Expand', [
      graph.constant('double', [value]),
      graph.apply('Shape', [this.columns[0]]),
    ]);
  }

  private term(term: Term): string {
    const { graph } = this;
    const column = this.columns[term.feature];
    if (term.kind === 'category') {
      return graph.apply('Gather', [graph.constant('double', [...term.coefficients, term.missing]), column]);
    }
    const present = graph.apply('Equal', [column, column]);
    const filled = graph.apply('Where', [present, column, graph.constant('double', [term.fill])]);
    const [low, high] = term.range?.map((end) => graph.constant('double', [end])) ?? [];
    const kept = term.range ? graph.apply('Min', [graph.apply('Max', [filled, low]), high]) : filled;
    return graph.apply('Mul', [kept, graph.constant('double', [term.coefficient])]);
  }

  /** The operator compares and adds in float64, and rounds only its result to float32. */
  private treeSum(trees: Predictor['trees'], base: number): string {
    const { graph, features } = this;
    this.matrix ??= graph.stack(
      this.columns.map((column, i) =>
        features[i].kind === 'number' ? column : graph.apply('Cast', [column], toDouble),
      ),
    );
    const sum = graph.apply('TreeEnsembleRegressor', [this.matrix], treeAttributes(features, trees, base));
    return graph.apply('Cast', [graph.apply('Squeeze', [sum, graph.constant('int64', [1])])], toDouble);
  }
}

function floored(graph: Graph, { floor }: ModelFile, value: string): string {
  if (floor === undefined) return value;
  const least = graph.constant('double', [floor]);
  return graph.apply('Where', [graph.apply('Less', [value, least]), least, value]);
}

const outputWriters: Record<Task, (graph: Graph, model: ModelFile, score: string) => void> = {
  regression: (graph, model, score) => graph.output('value', floored(graph, model, score), 'double'),
  binary(graph, { threshold = 0.5 }, score) {
    const above = graph.apply('Greater', [score, graph.constant('double', [threshold])]);
    graph.output('value', graph.apply('Cast', [above], { to: { integer: elementTypes.int64 } }), 'int64');
    graph.output('probability', score, 'double');
  },
  multiclass(graph, { classes }, scores) {
    const keepdims = { integer: 0 };
    graph.output('value', graph.apply('ArgMax', [scores], { axis: { integer: 1 }, keepdims }), 'int64');
    graph.output(
      'probability',
      graph.apply('ReduceMax', [scores], { axes: { integers: [1] }, keepdims }),
      'double',
    );
    graph.output('probabilities', scores, 'double', classes?.length);
  },
};

/** Of shape [rows, levels], with each row in ascending order. */
function writeQuantiles(graph: Graph, writer: PredictorWriter, model: ModelFile, score: string): string {
  const constant = (value: number) => graph.constant('double', [value]);
  const columns = model.quantiles!.map(({ slope, cutoff = -Infinity, predictor }) => {
    const fitted = graph.apply('Add', [
      graph.apply('Mul', [score, constant(slope)]),
      writer.write(predictor),
    ]);
    const isLow = graph.apply('Less', [fitted, constant(cutoff)]);
    const isZero =
      model.predictor.exposure === undefined
        ? isLow
        : graph.apply('Or', [isLow, graph.apply('Equal', [score, constant(0)])]);
    return floored(graph, model, graph.apply('Where', [isZero, constant(0), fitted]));
  });
  for (let next = 1; next < columns.length; next++) {
    for (let at = next; at > 0; at--) {
      const pair = [columns[at - 1], columns[at]];
      [columns[at - 1], columns[at]] = [graph.apply('Min', pair), graph.apply('Max', pair)];
    }
  }
  return graph.stack(columns);
}

/** The model as one ONNX file, with an input per feature and the outputs of `predict`. An imported graph is given back as it came. */
export function toOnnx(model: ModelFile): Uint8Array {
  if (model.graph) return Buffer.concat(model.graph.onnx.map((piece) => Buffer.from(piece, 'base64')));
  const graph = new Graph();
  const writer = new PredictorWriter(graph, model);
  const score = writer.write(model.predictor);
  outputWriters[model.task](graph, model, score);
  if (model.interval) {
    const { below, above, relative } = model.interval;
    for (const [name, end] of [
      ['interval_low', below],
      ['interval_high', above],
    ] as const) {
      const distance = relative ? graph.apply('Mul', [score, writer.write(end)]) : writer.write(end);
      graph.output(name, floored(graph, model, graph.apply('Add', [score, distance])), 'double');
    }
  }
  if (model.quantiles)
    graph.output('quantiles', writeQuantiles(graph, writer, model, score), 'double', model.quantiles.length);
  const { algorithm, task, target, recipe, classes, notations, threshold, features, unnamed, notices } =
    model;
  const described = Object.entries({ classes, notations, threshold, features, unnamed, notices }).flatMap(
    ([key, value]): [string, string][] => (value === undefined ? [] : [[key, JSON.stringify(value)]]),
  );
  return graph.toModel({ algorithm, task, target, recipe, ...Object.fromEntries(described) });
}
