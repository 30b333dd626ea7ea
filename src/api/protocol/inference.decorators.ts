import { applyDecorators } from '@nestjs/common';
import { ApiHeader, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { z } from 'zod';
import {
  inferenceRequestSchema,
  inferenceResponseSchema,
  JSON_LENGTH_HEADER,
} from '../../model/protocol/messages';
import { exampleTrip } from '../predictions/predictions.dto';
import { ApiBodyTypes, textHeaders } from '../openapi/decorators';
import { binarySchema, refTo } from '../openapi/schemas';

const JSON_LENGTH = 'With binary tensors: the length of the JSON that begins the body.';

const example = {
  id: 'trip-1',
  inputs: Object.entries(exampleTrip).map(([name, value]) => ({
    name,
    shape: [1],
    datatype: typeof value === 'number' ? 'FP64' : 'BYTES',
    data: [value],
  })),
};

export const modelReadySchema = z
  .object({ name: z.string(), ready: z.literal(true) })
  .meta({ id: 'InferenceModelReady' });

/** Describes the two routes that take tensors. */
export function ApiInference(summary: string): MethodDecorator {
  const binary = { 'application/octet-stream': { schema: binarySchema } };
  return applyDecorators(
    ApiOperation({
      summary,
      description:
        'One named tensor per feature, of shape `[rows]` or `[rows, 1]`, as JSON or with the binary tensor extension. It gives the same numbers as `predict`.',
    }),
    ApiHeader({
      name: JSON_LENGTH_HEADER,
      description: JSON_LENGTH,
      required: false,
      schema: { type: 'integer', minimum: 0 },
    }),
    ApiBodyTypes({
      'application/json': {
        schema: refTo(inferenceRequestSchema),
        examples: { 'one trip': { value: example } },
      },
      ...binary,
    }),
    ApiOkResponse({
      description: 'The outputs. Those that were asked for as binary follow the JSON.',
      content: { 'application/json': { schema: refTo(inferenceResponseSchema) }, ...binary },
      headers: textHeaders({ 'Inference-Header-Content-Length': JSON_LENGTH }),
    }),
  );
}
