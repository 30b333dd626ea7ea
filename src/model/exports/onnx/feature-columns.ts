import { quoteAll, Unprocessable } from '../../../common/errors';
import type { Input } from '../../../ml/features/encoder';
import { digitsOf, type LevelStatistics } from '../../../ml/features/level-statistics';
import type { ModelFile } from '../../model-file';
import type { Graph } from './graph';

/**
 * A missing value has the code after the last level's. A whole number is also found as "2.0", which is how pandas
 * and Spark write it from a column of floats.
 */
function levelCodes(graph: Graph, input: string, levels: string[], unseen = levels.length): string {
  const codes = new Map([['', levels.length]]);
  levels.forEach((level, code) => /^-?\d+$/.test(level) && codes.set(`${level}.0`, code));
  levels.forEach((level, code) => codes.set(level, code));
  return graph.apply('LabelEncoder', [input], {
    keys_strings: { texts: [...codes.keys()] },
    values_int64s: { integers: [...codes.values()] },
    default_int64: { integer: unseen },
  });
}

function levelStatistics(
  graph: Graph,
  { inputs, keys, counts, means }: LevelStatistics,
  features: readonly Input[],
): string[] {
  const own = inputs.map((input) => features[input]);
  // With an unseen level among its digits, a key lies past every one that training saw.
  const unseen = own.reduce((product, input) => product * digitsOf(input), 1);
  const digits = own.map((input) =>
    levelCodes(graph, input.name, input.kind === 'category' ? input.levels : [], unseen),
  );
  const key = digits.reduce((partial, digit, i) =>
    graph.apply('Add', [graph.apply('Mul', [partial, graph.constant('int64', [digitsOf(own[i])])]), digit]),
  );
  const place = graph.apply('LabelEncoder', [key], {
    keys_int64s: { integers: keys },
    values_int64s: { integers: [...keys.keys()] },
    default_int64: { integer: keys.length },
  });
  const tables = [[...counts, 0], ...means.map(({ overall, byKey }) => [...byKey, overall])];
  return tables.map((table) => graph.apply('Gather', [graph.constant('double', table), place]));
}

/** Declares the model's inputs, and gives each predictor feature's float64 values or int64 codes. */
export function featureColumns(graph: Graph, { features, encodings = [] }: ModelFile): string[] {
  const parsed = features.filter(({ format }) => format).map(({ name }) => name);
  if (parsed.length > 0) {
    throw new Unprocessable(
      `ONNX cannot read dates or text as this model does in ${quoteAll(parsed)}. Export it as JSON, or train it with "features" that leave those columns out.`,
    );
  }
  for (const { name, kind } of features) graph.input(name, kind === 'number' ? 'double' : 'string');
  return [
    ...features.map((feature) =>
      feature.kind === 'number' ? feature.name : levelCodes(graph, feature.name, feature.levels),
    ),
    // Every other kind of encoding reads a date or a text.
    ...encodings.flatMap((encoding) => levelStatistics(graph, encoding as LevelStatistics, features)),
  ];
}
