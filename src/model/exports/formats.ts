import { toOnnx } from './onnx/to-onnx';
import type { ModelFile } from '../model-file';
import { modelAsText } from './model-text';

interface Format {
  extension: string;
  mediaType: string;
  write: (model: ModelFile) => string | Uint8Array;
}

export const formats = {
  json: { extension: 'json', mediaType: 'application/json', write: (model) => JSON.stringify(model) },
  onnx: { extension: 'onnx', mediaType: 'application/octet-stream', write: toOnnx },
  text: { extension: 'txt', mediaType: 'text/plain; charset=utf-8', write: modelAsText },
} satisfies Record<string, Format>;
export type FormatName = keyof typeof formats;
