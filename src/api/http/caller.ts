import type { ServerResponse } from 'node:http';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyReply } from 'fastify';

export interface Caller {
  /** Aborts when the response has ended or the client has left. */
  readonly signal: AbortSignal;
}

/** Makes the signal only when it is asked for: an `AbortController` would cost a tenth of a prediction. */
class HttpCaller implements Caller {
  private controller?: AbortController;

  constructor(private readonly response: ServerResponse) {}

  get signal(): AbortSignal {
    if (this.controller) return this.controller.signal;
    const controller = (this.controller = new AbortController());
    if (this.response.destroyed) controller.abort();
    else this.response.once('close', () => controller.abort());
    return controller.signal;
  }
}

export function callerOf(context: ExecutionContext): Caller {
  return new HttpCaller(context.getArgByIndex<FastifyReply>(1).raw);
}

/** Gives the `Caller`, so that work can stop when nobody waits for it. */
export const CurrentCaller = createParamDecorator((_: unknown, context: ExecutionContext) =>
  callerOf(context),
);
