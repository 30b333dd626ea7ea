import { applyDecorators, HttpCode, UseInterceptors } from '@nestjs/common';
import { ApiAcceptedResponse, ApiHeader, ApiOkResponse } from '@nestjs/swagger';
import { z } from 'zod';
import { ApiBodyTypes, ApiProblems, textHeaders, type MediaType } from '../openapi/decorators';
import { binarySchema, refTo } from '../openapi/schemas';
import { MAX_KEY_LENGTH } from './job-request';
import { JobResponseInterceptor } from './job-response.interceptor';
import { jobDtoSchema } from './job.dto';

/** For a handler that returns the job that it has submitted. `name` names the job's schema, which has `result`. */
export function StartsJob(name: string, result: z.ZodType): MethodDecorator {
  const schema = refTo(jobDtoSchema.extend({ result: result.optional() }).meta({ id: name }));
  const headers = textHeaders({ Location: "The job's address." });
  return applyDecorators(
    HttpCode(200),
    UseInterceptors(JobResponseInterceptor),
    ApiHeader({
      name: 'idempotency-key',
      description: 'A request repeated with the same key gives the same job.',
      required: false,
      schema: { type: 'string', minLength: 1, maxLength: MAX_KEY_LENGTH },
    }),
    ApiOkResponse({ description: 'With `wait=true`: the job has succeeded.', schema, headers }),
    ApiAcceptedResponse({ description: 'The job has been accepted.', schema, headers }),
    ApiProblems(404, 409, 413, 415, 422, 500, 507),
  );
}

interface UploadDescription {
  /** The multipart fields, with what each is for. */
  fields: Record<string, string>;
  /** The JSON that can be sent in place of files. */
  json: MediaType;
  csvExample?: string;
}

/** Describes a body that `UploadsService` reads. */
export function ApiUpload({ fields, json, csvExample }: UploadDescription): MethodDecorator {
  const properties = Object.fromEntries(
    Object.entries(fields).map(([name, description]) => [
      name,
      { type: 'array', items: binarySchema, description },
    ]),
  );
  return ApiBodyTypes({
    ...(csvExample && {
      'text/csv': { schema: { type: 'string' }, examples: { generated: { value: csvExample } } },
    }),
    'application/json': json,
    'application/octet-stream': { schema: binarySchema },
    'multipart/form-data': { schema: { type: 'object', properties } },
  });
}
