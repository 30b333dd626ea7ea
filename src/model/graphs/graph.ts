import { z } from 'zod';

export const inputTypes = [
  'float32',
  'float64',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'bool',
  'string',
] as const;
export type InputType = (typeof inputTypes)[number];

export const graphSchema = z
  .object({
    onnx: z.array(z.string()).min(1).describe('The ONNX file in consecutive pieces, each in base64.'),
    inputs: z
      .array(
        z.object({
          name: z.string(),
          type: z.enum(inputTypes),
          width: z.int().positive().optional().describe('The columns of a matrix. A vector has none.'),
        }),
      )
      .min(1)
      .describe('They take `features` in order.'),
    strings: z
      .array(z.object({ feature: z.int().nonnegative(), levels: z.array(z.string()), missing: z.string() }))
      .describe("How the graph spells a string feature's levels, and its missing value."),
    output: z.string().describe('The tensor that has the answer.'),
    outputKind: z
      .enum(['value', 'probabilities', 'label'])
      .describe('`probabilities` has a column for each class, or one for the second of two.'),
    label: z
      .string()
      .optional()
      .describe("The graph's own choice of class, which is compared with the likeliest."),
    labels: z.array(z.string()).optional().describe("The graph's own names for `classes`."),
    rowByRow: z.boolean().optional().describe('Whether it must be given one row at a time.'),
  })
  .meta({
    id: 'OnnxGraph',
    description: 'An ONNX graph that answers in place of `predictor`, which is then empty.',
  });
export type Graph = z.infer<typeof graphSchema>;

/** A value for each feature. */
export type GraphRow = (number | string)[];
/** For each output that was asked for, the row's values. Or else why ONNX Runtime could not score the row. */
export type RowOutputs = (number | string)[][] | string;

/** Small enough that parsing one takes no time from other requests. */
const PIECE_BYTES = 3 * 2 ** 14;

export const toPieces = (file: Buffer): string[] =>
  Array.from({ length: Math.ceil(file.length / PIECE_BYTES) }, (_, i) =>
    file.toString('base64', i * PIECE_BYTES, (i + 1) * PIECE_BYTES),
  );

export function* joinPieces(pieces: string[]): Generator<void, Buffer> {
  const file = Buffer.allocUnsafe(pieces.reduce((sum, piece) => sum + Buffer.byteLength(piece, 'base64'), 0));
  let at = 0;
  for (const piece of pieces) {
    at += file.write(piece, at, 'base64');
    yield;
  }
  return file.subarray(0, at);
}

/** Each feature's element type. */
export const featureTypes = ({ inputs }: Pick<Graph, 'inputs'>): InputType[] =>
  inputs.flatMap(({ type, width = 1 }) => new Array<InputType>(width).fill(type));

/** What skl2onnx makes of a column's name. */
export const asIdentifier = (name: string): string =>
  name.replace(/[^\p{L}\p{N}_+]/gu, '_').replace(/^\d/, '_$&');
