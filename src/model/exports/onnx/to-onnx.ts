import type { Feature } from '../../../ml/frame';
import type { Predictor, Term } from '../../../ml/predictor';
import type { ModelFile } from '../../model-file';
import { elementTypes, Graph } from './graph';
import { treeAttributes } from './tree-attributes';

const toDouble = { to: { integer: elementTypes.double } };

/** A whole number is also found as "2.0", which is how pandas and Spark write it from a column of floats. */
function levelCodes(graph: Graph, input: string, levels: string[]): string {
  const codes = new Map([['', levels.length]]);
  levels.forEach((level, code) => /^-?\d+$/.test(level) && codes.set(`${level}.0`, code));
  levels.forEach((level, code) => codes.set(level, code));
  return graph.apply('LabelEncoder', [input], {
    keys_strings: { texts: [...codes.keys()] },
    values_int64s: { integers: [...codes.values()] },
    default_int64: { integer: levels.length },
  });
}

/** Adds predictors to a graph, all reading one set of inputs. */
class PredictorWriter {
  /** Per feature: its float64 values, or its int64 codes. */
  private readonly columns: string[];
  private matrix?: string;

  constructor(
    private readonly graph: Graph,
    private readonly features: readonly Feature[],
  ) {
    for (const { name, kind } of features) graph.input(name, kind === 'number' ? 'double' : 'string');
    this.columns = features.map((feature) =>
      feature.kind === 'number' ? feature.name : levelCodes(graph, feature.name, feature.levels),
    );
  }

  write({ link, intercept, terms, trees }: Predictor): string {
    const { graph } = this;
    const start = trees.length > 0 ? this.treeSum(trees, intercept) : this.repeat(intercept);
    const sum = terms.reduce((partial, term) => graph.apply('Add', [partial, this.term(term)]), start);
    return link === 'logit' ? graph.apply('Sigmoid', [sum]) : sum;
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
    return graph.apply('Mul', [filled, graph.constant('double', [term.coefficient])]);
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

/** The model as one ONNX file, with an input per feature and the outputs of `predict`. */
export function toOnnx(model: ModelFile): Uint8Array {
  const graph = new Graph();
  const writer = new PredictorWriter(graph, model.features);
  const score = writer.write(model.predictor);
  if (model.task === 'binary') {
    const above = graph.apply('Greater', [score, graph.constant('double', [model.threshold ?? 0.5])]);
    graph.output('value', graph.apply('Cast', [above], { to: { integer: elementTypes.int64 } }), 'int64');
    graph.output('probability', score, 'double');
  } else {
    graph.output('value', score, 'double');
  }
  if (model.interval) {
    const { below, above } = model.interval;
    graph.output('interval_low', graph.apply('Add', [score, writer.write(below)]), 'double');
    graph.output('interval_high', graph.apply('Add', [score, writer.write(above)]), 'double');
  }
  const { algorithm, task, target, recipe, classes } = model;
  return graph.toModel({
    algorithm,
    task,
    target,
    recipe,
    ...(classes && { classes: JSON.stringify(classes) }),
  });
}
