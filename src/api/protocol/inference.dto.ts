import { z } from 'zod';
import { input } from '../http/inputs';
import type { RouteOptions } from '../http/route';
import {
  inferenceRequestSchema,
  inferenceResponseSchema,
  JSON_LENGTH_HEADER,
  modelMetadataSchema,
} from '../../model/protocol/messages';
import { exampleTrip } from '../predictions/predictions.dto';

const JSON_LENGTH = 'With binary tensors: the length of the JSON that begins the body.';
const withBytes = { schema: { type: 'string', format: 'binary' } };

const example = {
  id: 'trip-1',
  inputs: Object.entries(exampleTrip).map(([name, value]) => ({
    name,
    shape: [1],
    datatype: typeof value === 'number' ? 'FP64' : 'BYTES',
    data: [value],
  })),
};

/** Gives the request and its reply as an `Exchange`: the body is read later, as bytes. */
export const InferenceExchange = input(
  {
    header: z.object({ [JSON_LENGTH_HEADER]: z.int().nonnegative().optional().describe(JSON_LENGTH) }),
    body: {
      'application/json': { schema: inferenceRequestSchema, examples: { 'one trip': example } },
      'application/octet-stream': withBytes,
    },
  },
  (request, reply) => ({ request, reply }),
);

type SharedOptions = Omit<RouteOptions, 'summary'>;

export const protocolRoute = { scope: 'predict', errorFormat: 'protocol', quiet: true } as const;

export const metadataRoute: SharedOptions = { ...protocolRoute, returns: modelMetadataSchema };

export const readyRoute: SharedOptions = {
  ...protocolRoute,
  returns: z.object({ name: z.string(), ready: z.literal(true) }).meta({ id: 'InferenceModelReady' }),
};

export const inferRoute: SharedOptions = {
  ...protocolRoute,
  streamsBody: true,
  direct: true,
  description:
    'One named tensor per feature, of shape `[rows]` or `[rows, 1]`, as JSON or with the binary tensor extension. It gives the same numbers as `predict`.',
  returns: {
    200: {
      description: 'The outputs. Those that were asked for as binary follow the JSON.',
      content: {
        'application/json': { schema: inferenceResponseSchema },
        'application/octet-stream': withBytes,
      },
      headers: { 'Inference-Header-Content-Length': JSON_LENGTH },
    },
  },
};
