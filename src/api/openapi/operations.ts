import {
  errorStatuses,
  isProtocolPath,
  problemSchema,
  protocolErrorSchema,
  type ErrorStatus,
} from '../http/problems';
import type { MediaType } from './decorators';
import { refTo } from './schemas';

/** An operation as @nestjs/swagger gives it, with the extensions that our decorators set. */
export interface Operation {
  description?: string;
  parameters: { in: string; example?: unknown; schema: { example?: unknown } }[];
  requestBody?: object;
  responses: Record<string, { description?: string }>;
  security?: object[];
  'x-scope': string;
  'x-problems'?: ErrorStatus[];
  'x-body-types'?: Record<string, MediaType>;
}

function problemsOf({
  parameters,
  requestBody,
  'x-scope': scope,
  'x-problems': own = [],
}: Operation): ErrorStatus[] {
  const statuses: ErrorStatus[] = [403, ...own];
  if (scope !== 'public') statuses.push(401, 429, 503);
  if (parameters.length > 0 || requestBody) statuses.push(400);
  if (parameters.some((parameter) => parameter.in === 'path')) statuses.push(404);
  if (requestBody) statuses.push(413, 415);
  return statuses;
}

/** Adds what every operation would otherwise repeat: its security, and the problems that it can answer with. */
export function completeOperation(path: string, operation: Operation): void {
  const { 'x-scope': scope, 'x-body-types': content, responses } = operation;
  if (content) operation.requestBody = { required: true, content };
  operation.security = scope === 'public' ? [] : [{ bearer: [] }, {}];
  if (scope !== 'public')
    operation.description = [operation.description, `Scope: \`${scope}\`.`].filter(Boolean).join('\n\n');
  for (const parameter of operation.parameters) {
    const { example, ...schema } = parameter.schema;
    Object.assign(parameter, { example, schema });
  }
  for (const response of Object.values(responses)) response.description ||= 'Success.';
  const problem = isProtocolPath(path)
    ? { 'application/json': { schema: refTo(protocolErrorSchema) } }
    : { 'application/problem+json': { schema: refTo(problemSchema) } };
  for (const status of problemsOf(operation))
    responses[status] ??= Object.assign({ description: errorStatuses[status] }, { content: problem });
  delete operation['x-problems'];
  delete operation['x-body-types'];
}
