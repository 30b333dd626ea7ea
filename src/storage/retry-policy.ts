import { setTimeout as sleep } from 'node:timers/promises';
import type { RequestPolicy, RequestPolicyFactory, RestError, WebResource } from '@azure/storage-blob';

export interface RetryOptions {
  /** Attempts at a request whose connection is refused or dropped. */
  tries: number;
  /** How long to go on with a request that storage or the way to it is too busy for. */
  backOffMs: number;
}

const busyStatuses = [408, 429, 500, 502, 503, 504];
const routingErrors = ['EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH'];
const connectionErrors = [
  'ECONNREFUSED',
  'ECONNRESET',
  'ENOTFOUND',
  'EPIPE',
  'ETIMEDOUT',
  'ESOCKETTIMEDOUT',
  'REQUEST_SEND_ERROR',
  'PARSE_ERROR',
];
const FIRST_PAUSE_MS = 100;
const MAX_PAUSE_MS = 4000;

const systemCode = (error: unknown): string => (error as { code?: string }).code ?? '';

/** DNS and routing failures pass, as a busy server does. */
export const isRoutingError = (error: unknown): boolean => routingErrors.includes(systemCode(error));

/** Doubles each time, with jitter, so that replicas do not come back together. */
const pauseAfter = (attempt: number): number =>
  Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (attempt - 1)) * (0.75 + Math.random() / 2);

async function sendWithRetries(
  next: RequestPolicy,
  request: WebResource,
  { tries, backOffMs }: RetryOptions,
) {
  const deadline = performance.now() + backOffMs;
  for (let attempt = 1, failedConnections = 0; ; attempt++) {
    try {
      return await next.sendRequest(request);
    } catch (error) {
      const { statusCode = 0, response } = error as RestError;
      const askedMs = Math.min(backOffMs, 1000 * Number(response?.headers.get('retry-after'))) || 0;
      let pauseMs = Math.max(pauseAfter(attempt), askedMs);
      if (busyStatuses.includes(statusCode) || isRoutingError(error)) {
        // Past the deadline, a request still gets its `tries`.
        if (attempt >= tries) pauseMs = Math.min(pauseMs, deadline - performance.now());
      } else if (!connectionErrors.includes(systemCode(error)) || ++failedConnections >= tries) throw error;
      if (pauseMs <= 0 || request.abortSignal?.aborted) throw error;
      await sleep(pauseMs);
    }
  }
}

/** The SDK's own policy has one budget for every fault, and gives up at once on a gateway's 502 and 504 and on DNS. */
export function retryPolicy(options: RetryOptions): RequestPolicyFactory {
  return { create: (next) => ({ sendRequest: (request) => sendWithRetries(next, request, options) }) };
}
