import { quote, TooLarge, Unprocessable } from '../../../common/errors';
import { literalCategory } from '../../../data/values/categories';
import type { Graph, GraphRow, InputType } from '../../graphs/graph';
import type { OnnxFile, OnnxValue } from '../../graphs/onnx-file';
import { needsOption, queryOption } from '../../import-options';
import { traceColumns } from './trace-columns';

/** By onnx.proto's number. */
const typeNames: Partial<Record<number, InputType>> = {
  1: 'float32',
  2: 'uint8',
  3: 'int8',
  4: 'uint16',
  5: 'int16',
  6: 'int32',
  7: 'int64',
  8: 'string',
  9: 'bool',
  11: 'float64',
  12: 'uint32',
};

/** What an imputer or an encoder may call a missing string, in the order of preference. */
const missingSpellings = ['', 'nan', 'NaN', 'None'];
const PROBE_ROWS = 8;

export interface GraphColumn {
  /** A column of a matrix has none. */
  name?: string;
  type: InputType;
  /** The values that its encoders list, as the graph spells them. */
  known: string[];
  missing: string;
}

function readInput(
  { name, type, shape }: OnnxValue,
  givenWidth: number | undefined,
): Graph['inputs'][number] {
  const refuse = (fault: string) =>
    new Unprocessable(
      `The ONNX model's input ${quote(name)} ${fault}. tipjar serves tables: export it with inputs of numbers or strings, each of shape [rows] or [rows, columns].`,
    );
  const typeName = typeNames[type];
  if (!typeName) throw refuse('is of a type that no column has');
  if (shape.length < 1 || shape.length > 2) throw refuse(`has ${shape.length} dimensions`);
  if ((shape[0] ?? 1) > 1) throw refuse(`takes exactly ${shape[0]} rows`);
  if (shape.length === 1) return { name, type: typeName };
  const width = shape[1] ?? givenWidth;
  if (width) return { name, type: typeName, width };
  throw needsOption(
    'features',
    `The ONNX model does not say how many columns ${quote(name)} has. Name them in order with ${queryOption('features')}.`,
  );
}

/** `featureCount` is that of the request's `features`. */
export function readInputs(
  file: OnnxFile,
  featureCount: number | undefined,
  maxColumns: number,
): { inputs: Graph['inputs']; columns: GraphColumn[] } {
  if (file.inputs.length === 0) throw new Unprocessable('The ONNX model reads no input.');
  const inputs = file.inputs.map((input) =>
    readInput(input, file.inputs.length === 1 ? featureCount : undefined),
  );
  const widths = inputs.map(({ width = 1 }) => width);
  if (widths.reduce((sum, width) => sum + width) > maxColumns)
    throw new TooLarge(`The model has more than ${maxColumns} features (TIPJAR_MAX_COLUMNS).`);
  const uses = traceColumns(file, widths);
  const columns = inputs
    .flatMap(({ name, type, width = 1 }) =>
      Array.from({ length: width }, () => ({ name: width === 1 ? name : undefined, type })),
    )
    .map((column, i): GraphColumn => {
      const { known, isOpen } = uses[i];
      const missing = missingSpellings.find((spelling) => known.has(spelling)) ?? '';
      const levels = [...known].filter((level) => level !== missing || level === 'None');
      return { ...column, missing, known: isOpen ? [] : levels };
    });
  return { inputs, columns };
}

/** Levels as the decoder reads them, unless that would make two alike. */
export function levelsOf({ known }: GraphColumn): string[] {
  const levels = known.map((level) => literalCategory(level.trim()));
  return new Set(levels).size === levels.length ? levels : known;
}

/** Made-up rows that differ from each other, to see what a graph gives. */
export function probeRows(columns: GraphColumn[]): GraphRow[] {
  return Array.from({ length: PROBE_ROWS }, (_, row) =>
    columns.map(({ type, known }, f) => {
      const value =
        known.at((row + f) % known.length) ?? (type === 'bool' ? row % 2 : 1 + ((row * (f + 1)) % 11));
      return type === 'string' ? String(value) : Number(value);
    }),
  );
}
