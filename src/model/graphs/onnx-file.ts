import { quote, Unprocessable } from '../../common/errors';
import { fieldsOf, integersOf, messageAt, textOf, textsOf, valuesOf } from './wire-format';

// The numbers in this file are the field numbers and enumerations of onnx.proto.

export interface OnnxNode {
  operator: string;
  inputs: string[];
  outputs: string[];
  /** Each as its AttributeProto. */
  attributes: Map<string, Buffer>;
}

export interface OnnxValue {
  name: string;
  /** A TensorProto.DataType, or 0 for what is no tensor. */
  type: number;
  /** Undefined where a size is open. */
  shape: (number | undefined)[];
}

export interface OnnxFile {
  producer: string;
  metadata: Map<string, string>;
  nodes: OnnxNode[];
  /** Those that a caller must give, and that something reads. */
  inputs: OnnxValue[];
  /** The others, which skl2onnx keeps for the columns that a pipeline drops. */
  unusedInputs: string[];
  outputs: string[];
  /** Each as its TensorProto. */
  constants: Map<string, Buffer>;
}

const standardDomains = ['', 'ai.onnx', 'ai.onnx.ml'];
/** ONNX Runtime's own, which skl2onnx uses for text and for distances. */
const runtimeOperators = ['com.microsoft.Tokenizer', 'com.microsoft.CDist'];
const MAX_DEPTH = 64;

/** For each kind of message, the fields that can lead to a node or a tensor. */
const nested = {
  model: { 7: 'graph', 20: 'training', 25: 'function' },
  training: { 1: 'graph', 2: 'graph' },
  function: { 7: 'node', 11: 'attribute' },
  graph: { 1: 'node', 5: 'tensor', 15: 'sparse' },
  node: { 5: 'attribute' },
  attribute: { 5: 'tensor', 6: 'graph', 10: 'tensor', 11: 'graph', 22: 'sparse', 23: 'sparse' },
  sparse: { 1: 'tensor', 2: 'tensor' },
  tensor: {},
} as const;
type Kind = keyof typeof nested;

/** Refuses what reaches outside the file. Gives the names of all the values that a node or an output reads. */
function requireSelfContained(model: Buffer): Set<string> {
  const functions = valuesOf(model, 25).map((each) => `${textOf(each, 10)}.${textOf(each, 1)}`);
  const allowed = new Set([...runtimeOperators, ...functions.filter((name) => !/^com\.m/.test(name))]);
  const read = new Set<string>();
  function visit(message: Buffer, kind: Kind, depth: number): void {
    if (depth > MAX_DEPTH) throw new RangeError('its graphs are nested too deeply');
    if (kind === 'tensor' && (valuesOf(message, 13).length > 0 || integersOf(message, 14).some(Boolean))) {
      throw new Unprocessable(
        `The ONNX model keeps ${quote(textOf(message, 8))} in an external data file, which tipjar never opens. Save it as one file: onnx.save(onnx.load("model.onnx"), "whole.onnx"), or give MLflow save_as_external_data=False.`,
      );
    }
    if (kind === 'graph') for (const output of valuesOf(message, 12)) read.add(textOf(output, 1));
    if (kind === 'node') {
      const [domain, operator] = [textOf(message, 7), textOf(message, 4)];
      if (!standardDomains.includes(domain) && !allowed.has(`${domain}.${operator}`)) {
        throw new Unprocessable(
          `The ONNX model has the custom operator ${quote(`${domain}.${operator}`)}. tipjar runs only those of ai.onnx and ai.onnx.ml. Export it without that operator.`,
        );
      }
      for (const input of textsOf(message, 1)) read.add(input);
    }
    const inner: Record<number, Kind> = nested[kind];
    if (kind !== 'tensor')
      for (const { number, value } of fieldsOf(message, ...Object.keys(inner).map(Number)))
        visit(value, inner[number], depth + 1);
  }
  visit(model, 'model', 0);
  return read;
}

const byName = (messages: Buffer[], number: number) =>
  new Map(messages.map((each) => [textOf(each, number), each]));

function readValue(info: Buffer): OnnxValue {
  const tensor = messageAt(info, 2, 1);
  const sizes = valuesOf(messageAt(tensor, 2), 1).map((size) => Number(integersOf(size, 1).at(-1)));
  return {
    name: textOf(info, 1),
    type: Number(integersOf(tensor, 1).at(-1) ?? 0),
    shape: sizes.map((size) => (size > 0 ? size : undefined)),
  };
}

function readModel(model: Buffer): OnnxFile {
  const read = requireSelfContained(model);
  const graph = messageAt(model, 7);
  const constants = byName(valuesOf(graph, 5), 8);
  const inputs = valuesOf(graph, 11)
    .map(readValue)
    .filter(({ name }) => !constants.has(name));
  return {
    producer: textOf(model, 2),
    metadata: new Map(valuesOf(model, 14).map((entry) => [textOf(entry, 1), textOf(entry, 2)])),
    nodes: valuesOf(graph, 1).map((node) => ({
      operator: textOf(node, 4),
      inputs: textsOf(node, 1),
      outputs: textsOf(node, 2),
      attributes: byName(valuesOf(node, 5), 1),
    })),
    inputs: inputs.filter(({ name }) => read.has(name)),
    unusedInputs: inputs.map(({ name }) => name).filter((name) => !read.has(name)),
    outputs: valuesOf(graph, 12).map((output) => textOf(output, 1)),
    constants,
  };
}

/** Describes a model without running it. One with external data or a custom operator is refused. */
export function readOnnxFile(model: Buffer): OnnxFile {
  try {
    return readModel(model);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Unprocessable(`The ONNX file is damaged: ${error.message}. Save it again.`);
  }
}

/** An ONNX file starts with its IR version, and goes on with a text or a message. */
export const isOnnx = ([tag, version, next]: Buffer): boolean => tag === 8 && version < 128 && next % 8 === 2;

/** A list attribute's texts, or else its integers as text. Of several names, the first that the node has. */
export function listAttribute({ attributes }: OnnxNode, ...names: string[]): string[] {
  const lists = names
    .flatMap((name) => attributes.get(name) ?? [])
    .map((attribute) => [...textsOf(attribute, 9), ...integersOf(attribute, 8).map(String)]);
  return lists.find((list) => list.length > 0) ?? [];
}

/** A constant's integers or texts. Undefined for any other value. */
export function constantList({ constants }: OnnxFile, name: string): string[] | undefined {
  const tensor = constants.get(name);
  const type = tensor && Number(integersOf(tensor, 2).at(-1));
  if (!tensor || (type !== 6 && type !== 7 && type !== 8)) return undefined;
  const [raw, size] = [messageAt(tensor, 9), type === 6 ? 4 : 8];
  const packed = Array.from({ length: raw.length / size }, (_, i) =>
    size === 4 ? raw.readInt32LE(4 * i) : raw.readBigInt64LE(8 * i),
  );
  return [...textsOf(tensor, 6), ...integersOf(tensor, 5), ...integersOf(tensor, 7), ...packed].map(String);
}
