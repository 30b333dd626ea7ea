import { z } from 'zod';

/** The length of the JSON that begins a body. The bytes of binary tensors follow it, in the tensors' order. */
export const JSON_LENGTH_HEADER = 'inference-header-content-length';

export const datatypes = [
  ...['BOOL', 'UINT8', 'UINT16', 'UINT32', 'UINT64', 'INT8', 'INT16', 'INT32', 'INT64'],
  ...['FP16', 'BF16', 'FP32', 'FP64', 'BYTES'],
] as const;
export type Datatype = (typeof datatypes)[number];

const datatype = z.enum(datatypes);
const size = z.int().nonnegative();

const requestInput = z.object({
  name: z.string().describe('A feature, or a column that one is derived from.'),
  shape: z.array(size).describe('`[rows]` or `[rows, 1]`. A lone input may be `[rows, features]`.'),
  datatype,
  parameters: z
    .looseObject({
      binary_data_size: size
        .optional()
        .describe('In place of `data`: its length in the binary part of the body.'),
      content_type: z
        .string()
        .nullish()
        .describe("MLServer's name for the codec. `base64` and `pd_json` are decoded."),
    })
    .nullish(),
  data: z.array(z.unknown()).nullish().describe('Flat or nested. `null` is a missing value.'),
});
export type RequestInput = z.infer<typeof requestInput>;

export const inferenceRequestSchema = z
  .object({
    id: z.string().nullish().describe('Echoed in the response.'),
    parameters: z
      .looseObject({
        binary_data_output: z.boolean().optional().describe('Whether outputs are binary by default.'),
      })
      .nullish(),
    inputs: z.array(requestInput).min(1),
    outputs: z
      .array(
        z.object({
          name: z.string(),
          parameters: z.looseObject({ binary_data: z.boolean().optional() }).nullish(),
        }),
      )
      .nullish()
      .describe('The outputs to return, in this order. Default: all.'),
  })
  .meta({ id: 'InferenceRequest' });
export type InferenceRequest = z.infer<typeof inferenceRequestSchema>;

const tensorMetadata = z
  .object({ name: z.string(), datatype, shape: z.array(z.int()) })
  .meta({ id: 'TensorMetadata' });
export type TensorMetadata = z.infer<typeof tensorMetadata>;

export const inferenceResponseSchema = z
  .object({
    model_name: z.string(),
    model_version: z.string(),
    id: z.string().optional(),
    parameters: z
      .object({ warnings: z.string().describe('The warnings of `predict`, one to a line.') })
      .optional(),
    outputs: z.array(
      z.object({
        ...tensorMetadata.shape,
        parameters: z.object({ binary_data_size: size }).optional(),
        data: z.array(z.union([z.number(), z.string()])).optional(),
      }),
    ),
  })
  .meta({ id: 'InferenceResponse' });
export type InferenceResponse = z.infer<typeof inferenceResponseSchema>;

export const modelMetadataSchema = z
  .object({
    name: z.string(),
    versions: z.array(z.string()),
    platform: z.string(),
    inputs: z.array(tensorMetadata),
    outputs: z.array(tensorMetadata),
    properties: z.record(z.string(), z.string()),
  })
  .meta({ id: 'InferenceModelMetadata' });
export type ModelMetadata = z.infer<typeof modelMetadataSchema>;

export const serverMetadataSchema = z
  .object({ name: z.string(), version: z.string(), extensions: z.array(z.string()) })
  .meta({ id: 'InferenceServerMetadata' });
export type ServerMetadata = z.infer<typeof serverMetadataSchema>;
