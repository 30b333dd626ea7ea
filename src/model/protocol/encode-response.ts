import { InvalidInput, quote, quoteAll } from '../../common/errors';
import { type OutputData, writeTensor } from './binary-tensors';
import type { InferenceRequest, InferenceResponse } from './messages';

export interface EncodedResponse {
  body: Buffer;
  /** Present when tensor bytes follow the JSON. */
  jsonLength?: number;
}

/** The outputs that a request asks for, in its order, and whether it wants each as bytes. `byName` are given only if asked for. */
export function chooseOutputs<Output extends { name: string }>(
  request: InferenceRequest,
  offered: Output[],
  byName: Output[] = [],
): (Output & { binary: boolean })[] {
  const byDefault = request.parameters?.binary_data_output ?? false;
  if (!request.outputs?.length) return offered.map((output) => ({ ...output, binary: byDefault }));
  const known = [...offered, ...byName];
  return request.outputs.map(({ name, parameters }, position, all) => {
    const output = known.find((candidate) => candidate.name === name);
    if (!output) {
      throw new InvalidInput(
        `The model has no output ${quote(name)}. It has ${quoteAll(known.map(({ name }) => name))}.`,
      );
    }
    if (all.findIndex((other) => other.name === name) < position) {
      throw new InvalidInput(`The output ${quote(name)} is asked for twice.`);
    }
    return { ...output, binary: parameters?.binary_data ?? byDefault };
  });
}

export function encodeResponse(
  envelope: Omit<InferenceResponse, 'outputs'>,
  tensors: (OutputData & { name: string; binary: boolean; width?: number })[],
): EncodedResponse {
  const parts: Buffer[] = [];
  const outputs = tensors.map((tensor) => {
    const { name, datatype, data, width } = tensor;
    const head = { name, datatype, shape: width ? [data.length / width, width] : [data.length] };
    if (!tensor.binary) return { ...head, data: Array.from<number | string>(tensor.data) };
    const bytes = writeTensor(tensor);
    parts.push(bytes);
    return { ...head, parameters: { binary_data_size: bytes.length } };
  });
  const json = Buffer.from(JSON.stringify({ ...envelope, outputs } satisfies InferenceResponse));
  return parts.length > 0
    ? { body: Buffer.concat([json, ...parts]), jsonLength: json.length }
    : { body: json };
}
