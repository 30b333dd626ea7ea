import { constantList, listAttribute, type OnnxFile, type OnnxNode } from '../../graphs/onnx-file';

/** What a graph does with one input column. */
export interface ColumnUse {
  /** The values that it is compared with. */
  known: Set<string>;
  /** Whether something else reads it too, such as a tokenizer. */
  isOpen: boolean;
}

type Columns = (ColumnUse | undefined)[];

const keepsColumns = ['Identity', 'Reshape', 'Flatten', 'Squeeze', 'Unsqueeze', 'Cast'];
const lookups = ['OneHotEncoder', 'LabelEncoder', 'CategoryMapper'];

/** The columns of a node's output, if it only moves them. */
function movedColumns(
  file: OnnxFile,
  { operator, inputs }: OnnxNode,
  given: (Columns | undefined)[],
): Columns | undefined {
  if (keepsColumns.includes(operator)) return given[0];
  // An imputer chooses between a constant and the column.
  if (operator === 'Where') return given[1] && given[2] ? undefined : (given[1] ?? given[2]);
  if (operator === 'Concat') return given.includes(undefined) ? undefined : (given as Columns[]).flat();
  if (operator !== 'Gather' && operator !== 'ArrayFeatureExtractor') return undefined;
  return constantList(file, inputs[1])?.map((index) => given[0]?.at(Number(index)));
}

/** Follows each column to its encoders. Warnings and drift go by what is found, and the graph's answers never do. */
export function traceColumns(file: OnnxFile, widths: number[]): ColumnUse[] {
  const uses = widths.map((length) =>
    Array.from({ length }, (): ColumnUse => ({ known: new Set(), isOpen: false })),
  );
  const traced = new Map<string, Columns | undefined>(file.inputs.map(({ name }, i) => [name, uses[i]]));
  const most = 4 * uses.flat().length;
  for (const node of file.nodes) {
    const given = node.inputs.map((name) => traced.get(name));
    if (!given.some(Boolean)) continue;
    const moved = movedColumns(file, node, given);
    if (moved && moved.length <= most) {
      traced.set(node.outputs[0], moved);
      continue;
    }
    const values = lookups.includes(node.operator)
      ? listAttribute(node, 'cats_strings', 'cats_int64s', 'keys_strings', 'keys_int64s')
      : [];
    for (const use of given.flat()) {
      if (use && values.length === 0) use.isOpen = true;
      for (const value of values) use?.known.add(value);
    }
  }
  return uses.flat();
}
