import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { json, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { messageOf, Unavailable } from '../../common/errors';
import type { Page } from '../../common/page';
import type { Body } from './bodies';
import { errorFromProblem } from './problems';

/** Where a user can call a model after the command has ended. */
export interface PublicAddress {
  url: string;
  needsKey: boolean;
  /** Set if a service must first be started on this folder. */
  dataDir?: string;
}

export type Query = Record<string, string | number | boolean | undefined>;

export interface RequestOptions {
  query?: Query;
  body?: Body;
  /** By default the command's own, which Ctrl-C aborts. */
  signal?: AbortSignal;
}

/** A tag for a route, which keeps each value inside its own segment. */
export function route(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

/** Calls to a tipjar service. It uses `node:http`, since `fetch` holds a whole upload in memory. */
export class Service {
  constructor(
    readonly url: string,
    private readonly key: string | undefined,
    readonly stop: AbortSignal,
    readonly publicAddress: PublicAddress,
  ) {}

  /** The body of an answer that succeeded. Any other throws the service's own error. */
  async stream(method: string, path: string, options: RequestOptions = {}): Promise<AsyncIterable<Buffer>> {
    const response = await this.send(method, path, options).catch((error: unknown) => {
      throw new Unavailable(`${this.url} does not answer (${causeOf(error)}). Start it, or check --url.`);
    });
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return this.bodyOf(response);
    throw errorFromProblem(await json(response).catch(() => undefined), status, this.url);
  }

  async call<Answer>(method: string, path: string, options?: RequestOptions): Promise<Answer> {
    return (await json(await this.stream(method, path, options)).catch((error: unknown) => {
      throw error instanceof SyntaxError ? errorFromProblem(undefined, 200, this.url) : error;
    })) as Answer;
  }

  get<Answer>(path: string, query?: Query): Promise<Answer> {
    return this.call('GET', path, { query });
  }

  async delete(path: string, query?: Query, signal?: AbortSignal): Promise<void> {
    await text(await this.stream('DELETE', path, { query, signal }));
  }

  /** Every item of a list, however many pages it has. */
  async list<Item>(path: string): Promise<Item[]> {
    const items: Item[] = [];
    let cursor: string | undefined;
    do {
      const page = await this.get<Page<Item>>(path, { cursor });
      items.push(...page.items);
      cursor = page.next ?? undefined;
    } while (cursor !== undefined);
    return items;
  }

  private async *bodyOf(response: IncomingMessage): AsyncIterable<Buffer> {
    try {
      yield* response;
    } catch (error) {
      throw new Unavailable(`The answer from ${this.url} broke off (${causeOf(error)}). Try again.`);
    }
  }

  private send(method: string, path: string, options: RequestOptions): Promise<IncomingMessage> {
    const { query = {}, body, signal = this.stop } = options;
    const url = new URL(this.url + path);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    const headers = {
      ...(this.key && { authorization: `Bearer ${this.key}` }),
      ...(body && { 'content-type': body.type, 'content-length': body.bytes }),
    };
    return new Promise((resolve, reject) => {
      const open = url.protocol === 'https:' ? httpsRequest : httpRequest;
      const request = open(url, { method, headers, signal }, resolve).on('error', reject);
      if (body) pipeline(body.chunks(), request).catch(reject);
      else request.end();
    });
  }
}

/** A name with several addresses fails with an error that has only a code. */
const causeOf = (error: unknown): string => messageOf(error) || String((error as NodeJS.ErrnoException).code);
