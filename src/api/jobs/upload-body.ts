import type { z } from 'zod';
import { declareInputs, type Content } from '../http/inputs';

const binary = { type: 'string', format: 'binary' };

interface UploadBodyOptions {
  /** The multipart fields, with what each is for. */
  fields: Record<string, string>;
  /** The JSON that can be sent in place of files. */
  reference: { schema: z.ZodType; examples: Record<string, unknown> };
  csvExample?: string;
}

/** Documents the body of a route with `streamsBody`, which `JobsService.startWithUpload` reads. It goes below `@Route`. */
export function UploadBody({ fields, reference, csvExample }: UploadBodyOptions): MethodDecorator {
  const properties = Object.fromEntries(
    Object.entries(fields).map(([name, description]) => [
      name,
      { type: 'array', items: binary, description },
    ]),
  );
  // Swagger UI opens on the first type, so those with an example come first.
  const body: Record<string, Content> = {
    ...(csvExample && { 'text/csv': { schema: { type: 'string' }, examples: { generated: csvExample } } }),
    'application/json': reference,
    'application/octet-stream': { schema: binary },
    'multipart/form-data': { schema: { type: 'object', properties } },
  };
  return (controller, method) => declareInputs(controller, method, { body });
}
