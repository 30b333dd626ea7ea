import { quoteAll, Unprocessable } from '../../../common/errors';
import { truthOf } from '../../../data/values/booleans';
import { numericCodes } from '../../../data/values/missing-codes';
import type { Notation } from '../../../data/values/notation';
import type { Input } from '../../../ml/features/encoder';
import { digitsOf, type LevelStatistics } from '../../../ml/features/level-statistics';
import type { ModelFile } from '../../model-file';
import { derivedColumn } from './expressions';
import type { Graph } from './graph';

/** Each input's levels as their codes. A missing value has the code after the last level's. */
type LevelCoder = (input: Input, unseen?: number) => string;

/** The spellings that the decoder reads as a level: "2.0", as pandas and Spark write 2, and "True" or "1" for true. */
function spellingsOf(level: string, { boolean }: Notation): string[] {
  const truth = boolean ? truthOf(level) : undefined;
  const word = truth === undefined ? level : String(truth);
  const isTruth = word === 'true' || word === 'false';
  return [
    ...(/^-?\d+$/.test(level) ? [`${level}.0`] : []),
    ...(isTruth ? [word, word.toUpperCase(), word[0].toUpperCase() + word.slice(1)] : []),
    ...(truth === undefined ? [] : [`${Number(truth)}`, `${Number(truth)}.0`]),
  ];
}

function levelCodes(
  graph: Graph,
  input: Input & { otherLevel?: number },
  notation: Notation,
  unseen?: number,
): string {
  const levels = input.kind === 'category' ? input.levels : [];
  const codes = new Map(
    ['', 'nan', 'NaN', ...(notation.missing ?? [])].map((missing) => [missing, levels.length]),
  );
  levels.forEach((level, code) =>
    spellingsOf(level, notation).forEach((spelling) => codes.set(spelling, code)),
  );
  levels.forEach((level, code) => codes.set(level, code));
  return graph.apply('LabelEncoder', [input.name], {
    keys_strings: { texts: [...codes.keys()] },
    values_int64s: { integers: [...codes.values()] },
    default_int64: { integer: unseen ?? input.otherLevel ?? levels.length },
  });
}

/** A number with its missing codes as NaN, and an hour of the day as a clock time. */
function numberValues(graph: Graph, input: string, { missing = [], clockHours }: Notation): string {
  const constant = (value: number) => graph.constant('double', [value]);
  const known = numericCodes(missing).reduce(
    (column, code) =>
      graph.apply('Where', [graph.apply('Equal', [column, constant(code)]), constant(NaN), column]),
    input,
  );
  if (!clockHours) return known;
  const isHour = graph.apply('LessOrEqual', [known, constant(24)]);
  return graph.apply('Where', [isHour, graph.apply('Mul', [known, constant(100)]), known]);
}

function levelStatistics(
  graph: Graph,
  { inputs, keys, counts, means }: LevelStatistics,
  features: readonly Input[],
  codesOf: LevelCoder,
): string[] {
  const own = inputs.map((input) => features[input]);
  // With an unseen level among its digits, a key lies past every one that training saw.
  const unseen = own.reduce((product, input) => product * digitsOf(input), 1);
  const digits = own.map((input) => codesOf(input, unseen));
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
export function featureColumns(
  graph: Graph,
  { features, encodings = [], notations = [] }: ModelFile,
): string[] {
  if (encodings.some(({ kind }) => kind === 'series'))
    throw new Unprocessable('ONNX cannot hold the "series" of this model. Export it as JSON.');
  const parsed = features.filter(({ format }) => format).map(({ name }) => name);
  if (parsed.length > 0) {
    throw new Unprocessable(
      `ONNX cannot read dates or text as this model does in ${quoteAll(parsed)}. Export it as JSON, or train it with "features" that leave those columns out.`,
    );
  }
  for (const { name, kind } of features) graph.input(name, kind === 'number' ? 'double' : 'string');
  const byColumn = new Map<string, Notation>(notations.map((notation) => [notation.column, notation]));
  const notationOf = ({ name }: Input) => byColumn.get(name) ?? {};
  const codesOf: LevelCoder = (input, unseen) => levelCodes(graph, input, notationOf(input), unseen);
  const inputs = features.map((feature) =>
    feature.kind === 'number' ? numberValues(graph, feature.name, notationOf(feature)) : codesOf(feature),
  );
  const numbers = new Map(
    features.flatMap(({ name, kind }, i) => (kind === 'number' ? [[name, inputs[i]]] : [])),
  );
  // Every other kind of encoding reads a date or a text.
  const computed = encodings.flatMap((encoding) =>
    encoding.kind === 'derived'
      ? derivedColumn(graph, encoding, numbers)
      : levelStatistics(graph, encoding as LevelStatistics, features, codesOf),
  );
  return [...inputs, ...computed];
}
