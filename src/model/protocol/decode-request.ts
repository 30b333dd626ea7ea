import { InvalidInput, quote } from '../../common/errors';
import { positionalRows } from '../json-rows';
import { columnRows, type RowSource } from '../row-source';
import { BadTensor, readTensor } from './binary-tensors';
import { type InferenceRequest, JSON_LENGTH_HEADER, type RequestInput } from './messages';

export interface Tensors {
  length: number;
  columns: Map<string, ArrayLike<unknown>>;
}

/** Parts a body into its JSON and the tensor bytes after it. Without the header, all of it is JSON. */
export function splitBody(body: Buffer, jsonLength: string | undefined): { json: Buffer; binary: Buffer } {
  if (jsonLength !== undefined && !(/^\d+$/.test(jsonLength) && Number(jsonLength) <= body.length)) {
    throw new InvalidInput(
      `The header ${JSON_LENGTH_HEADER} is ${quote(jsonLength)}. It must be the length of the JSON that begins the body's ${body.length} bytes.`,
    );
  }
  const end = Number(jsonLength ?? body.length);
  return { json: body.subarray(0, end), binary: body.subarray(end) };
}

function rowCount({ shape }: RequestInput): number {
  if (shape.slice(1).some((size) => size !== 1)) {
    throw new BadTensor(
      `has the shape [${shape.slice(0, 8).join(', ')}]. Send each feature as its own tensor, of shape [rows] or [rows, 1]`,
    );
  }
  return shape[0] ?? 1;
}

function readJsonData({ data }: RequestInput, rows: number): unknown[] {
  if (!data) throw new BadTensor('has neither data nor a binary_data_size');
  const values = data.some(Array.isArray) ? data.flat(Infinity) : data;
  if (values.length !== rows) throw new BadTensor(`has ${values.length} values, and its shape says ${rows}`);
  return values;
}

function parseScalar(text: string): unknown {
  try {
    if (!/^\s*[[{]/.test(text)) return JSON.parse(text);
  } catch {
    // Refused below, like a list.
  }
  throw new BadTensor(`holds ${quote(text)}, which is not one number, text or null in JSON`);
}

/** MLServer's codecs that change a text. Its pandas codec writes a column of mixed types as JSON. */
const textCodecs = new Map<unknown, (text: string) => unknown>([
  ['base64', (text) => Buffer.from(text, 'base64').toString()],
  ['pd_json', parseScalar],
]);

function readInput(input: RequestInput, binary: Buffer): ArrayLike<unknown> {
  const rows = rowCount(input);
  const { binary_data_size: size, content_type: codec } = input.parameters ?? {};
  if (size !== undefined && input.data) throw new BadTensor('has both data and a binary_data_size');
  if (size !== undefined && size > binary.length) {
    throw new BadTensor(
      `needs ${size} bytes, and the body has ${binary.length} left. Check ${JSON_LENGTH_HEADER}`,
    );
  }
  const values =
    size === undefined
      ? readJsonData(input, rows)
      : readTensor(input.datatype, binary.subarray(0, size), rows);
  const decode = textCodecs.get(codec);
  return decode ? Array.from(values, (value) => (typeof value === 'string' ? decode(value) : value)) : values;
}

/** A request's tensors as named columns of one length. Their values are left for the model's decoder to judge. */
export function readInputs({ inputs }: InferenceRequest, binary: Buffer): Tensors {
  const columns = new Map<string, ArrayLike<unknown>>();
  let length: number | undefined;
  let offset = 0;
  for (const input of inputs) {
    try {
      if (columns.has(input.name)) throw new BadTensor('is given twice');
      const values = readInput(input, binary.subarray(offset));
      length ??= values.length;
      if (values.length !== length) {
        throw new BadTensor(`has ${values.length} rows, and ${quote(inputs[0].name)} has ${length}`);
      }
      columns.set(input.name, values);
      offset += input.parameters?.binary_data_size ?? 0;
    } catch (error) {
      throw error instanceof BadTensor
        ? new InvalidInput(`The input ${quote(input.name)} ${error.message}.`)
        : error;
    }
  }
  if (offset < binary.length) {
    throw new InvalidInput(
      `The body ends in ${binary.length - offset} bytes that no input's binary_data_size claims.`,
    );
  }
  return { length: length ?? 0, columns };
}

/** A request's rows. One tensor of shape [rows, features], as MLServer's runtimes take, gives the features in order. */
export function readRows(request: InferenceRequest, binary: Buffer): RowSource {
  const [input, ...others] = request.inputs;
  const [rows, width] = input.shape;
  if (others.length > 0 || input.shape.length !== 2 || width < 2) {
    const { length, columns } = readInputs(request, binary);
    return columnRows(length, columns);
  }
  const [values] = readInputs({ inputs: [{ ...input, shape: [rows * width] }] }, binary).columns.values();
  const rowAt = (row: number) => Array.from({ length: width }, (_, column) => values[row * width + column]);
  return positionalRows(
    Array.from({ length: rows }, (_, row) => rowAt(row)),
    input.name,
  );
}
