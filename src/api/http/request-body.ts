import type { IncomingMessage } from 'node:http';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { InvalidInput, TooLarge, UnsupportedMedia } from '../../common/errors';
import { MAX_REQUEST_BYTES, parseRequestJson, requestTooLarge } from '../../common/json';
import type { Limits } from '../../common/settings';
import { BodyBudget, type BudgetShare } from './body-budget';
import { BodyFile, type ReceivedBody } from './body-file';

const jsonType = /^application\/json\s*(;|$)/i;

/** A body up to this size is read however busy the service is. */
const ALWAYS_READ_BYTES = 2 ** 18;
/** A larger body of rows waits on disk, and so does a smaller one where memory is short. */
const MAX_HELD_BYTES = 2 ** 20;

/** A body that has not been read yet. Nothing reads one before the guards have let its request through. */
export class RequestBody {
  private parsed?: Promise<unknown>;

  constructor(
    private readonly message: IncomingMessage,
    private readonly limits: Limits,
    private readonly budgets: { rows: BodyBudget; json: BodyBudget },
  ) {}

  get contentType(): string {
    return this.message.headers['content-type'] ?? '';
  }

  get contentEncoding(): string {
    return this.message.headers['content-encoding']?.toLowerCase() ?? 'identity';
  }

  /** NaN if the request does not say. */
  get contentLength(): number {
    return Number(this.message.headers['content-length']);
  }

  /** Whether it is labelled as JSON. A request with no body at all counts as empty JSON. */
  get isJson(): boolean {
    const { headers } = this.message;
    if (headers['content-type'] !== undefined) return jsonType.test(headers['content-type']);
    return headers['transfer-encoding'] === undefined && !(this.contentLength > 0);
  }

  /** The bytes as they arrive, with no limit. Leaving the loop early keeps the connection open for a refusal. */
  chunks(): AsyncIterable<Buffer> {
    return this.message.iterator({ destroyOnReturn: false });
  }

  /** The whole body, within the body limit. A large one goes to a file in a new folder, which `discardBody` removes. */
  rows(newFolder: () => Promise<string>): Promise<ReceivedBody> {
    const { bodyBytes, memoryBytes } = this.limits;
    const heldBytes = Math.min(MAX_HELD_BYTES, Math.max(ALWAYS_READ_BYTES, memoryBytes / 2048));
    return this.receive(this.budgets.rows, bodyBytes, { heldBytes, newFolder });
  }

  /** The parsed body, or undefined if it is empty. It can be asked for more than once. */
  async json(): Promise<unknown> {
    if (!this.isJson)
      throw new UnsupportedMedia('This route takes JSON. Send it with "Content-Type: application/json".');
    return (this.parsed ??= this.receive(
      this.budgets.json,
      Math.min(this.limits.bodyBytes, MAX_REQUEST_BYTES),
    ).then((bytes) => parseRequestJson(bytes as Buffer, this.limits)));
  }

  /** It listens for events, which costs a prediction less than iterating. */
  private receive(
    budget: BodyBudget,
    max: number,
    spill?: { heldBytes: number; newFolder: () => Promise<string> },
  ): Promise<ReceivedBody> {
    const { message, limits } = this;
    return new Promise((resolve, reject) => {
      if (this.contentLength > max) return reject(tooLarge(this.contentLength, limits));
      if (message.destroyed) return reject(broken());
      const chunks: Buffer[] = [];
      let bytes = 0;
      let share: BudgetShare | undefined;
      let file: BodyFile | undefined;
      const onEnd = (): void => {
        share?.release();
        resolve(file ? file.end(bytes) : Buffer.concat(chunks));
      };
      const refuse = (error: Error): void => {
        share?.release();
        file?.abandon();
        message.off('data', onData).off('end', onEnd).off('error', onError).resume();
        reject(error);
      };
      const onError = (): void => refuse(broken());
      const onData = (chunk: Buffer): void => {
        chunks.push(chunk);
        if ((bytes += chunk.length) > max) return refuse(tooLarge(bytes, limits));
        if (spill && bytes > spill.heldBytes)
          (file ??= new BodyFile(message, spill.newFolder(), refuse)).write(chunks.splice(0));
        if (bytes > ALWAYS_READ_BYTES) (share ??= budget.share(refuse)).take(chunk.length);
      };
      message.on('data', onData).on('end', onEnd).on('error', onError);
    });
  }
}

const broken = (): Error => new InvalidInput('The connection broke before the body ended.');

const tooLarge = (bytes: number, { bodyBytes: max }: Limits): Error =>
  bytes <= max
    ? requestTooLarge()
    : new TooLarge(
        `The body is larger than ${max} bytes (TIPJAR_MAX_BODY). Send less at a time; a large file of rows goes to POST /v1/models/{name}/scorings.`,
      );

/** Gives the `RequestBody`, for a route whose body is rows or files. `@Body()` gives a checked DTO. */
export const UnreadBody = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.getArgByIndex<FastifyRequest>(0).body,
);

/** Fastify would parse a body before Nest's guards run, so it is told that no method has one. */
export function deferBodies(fastify: FastifyInstance, limits: Limits): void {
  const budgets = { rows: new BodyBudget(limits), json: new BodyBudget(limits, limits.memoryBytes / 32) };
  fastify.removeAllContentTypeParsers();
  for (const method of ['POST', 'PUT', 'DELETE']) fastify.addHttpMethod(method, { overrideExisting: true });
  fastify.addHook('onRequest', (request, _reply, done) => {
    request.body = new RequestBody(request.raw, limits, budgets);
    done();
  });
}
