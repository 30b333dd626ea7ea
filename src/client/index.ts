import createFetchClient, { type Client, type ClientOptions } from 'openapi-fetch';
import type { components, paths } from './api.generated';

export type { components, paths };
export type Schemas = components['schemas'];

type TipOperation = paths['/v1/tips/predict']['post'];

/** OpenAPI cannot say that an answer's shape follows the request's, so the tips route's two forms are typed here. */
type TipPaths<Body, Answer> = {
  '/v1/tips/predict': {
    post: Omit<TipOperation, 'requestBody' | 'responses'> & {
      requestBody: { content: { 'application/json': Body } };
      responses: Omit<TipOperation['responses'], 200> & { 200: { content: { 'application/json': Answer } } };
    };
  };
};

type TripList = Schemas['Trip'][];
type OneTrip = Schemas['Trip'] & {
  [
    Envelope in 'length' | 'rows' | 'instances' | 'inputs' | 'input_data' | `dataframe_${'records' | 'split'}`
  ]?: never;
};

export type TipjarClient = Omit<Client<paths>, 'POST'> & {
  POST: Client<TipPaths<TripList, Schemas['Tip'][]>>['POST'] &
    Client<TipPaths<OneTrip, Schemas['Tip']>>['POST'] &
    Client<paths>['POST'];
};

export interface TipjarClientOptions extends ClientOptions {
  /** Where the service listens, such as `http://127.0.0.1:3000`. */
  baseUrl: string;
  /** A key, or a function that gives the current one. */
  apiKey?: string | (() => string | undefined);
}

/** A client whose paths, parameters, bodies and answers are all typed from the OpenAPI document. */
export function createClient({ apiKey, ...options }: TipjarClientOptions): TipjarClient {
  const client = createFetchClient<paths>(options);
  client.use({
    onRequest({ request }) {
      const key = typeof apiKey === 'function' ? apiKey() : apiKey;
      if (key) request.headers.set('authorization', `Bearer ${key}`);
    },
  });
  return client as TipjarClient;
}

/** An answer that is no success. Its message is the service's own account of the cause and the remedy. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  /** Absent when the answer was not an RFC 9457 problem: a proxy's page, or an error of the inference protocol. */
  readonly problem?: Schemas['Problem'];

  constructor({ status }: Response, body: unknown) {
    const { detail, error } = Object(body) as { detail?: string; error?: string };
    super(detail ?? error ?? `The service answered with status ${status}.`);
    this.status = status;
    if (detail !== undefined) this.problem = body as Schemas['Problem'];
  }
}

/** The data of a call that succeeded. Any other throws an `ApiError`. */
export async function unwrap<Answer extends { data?: unknown; error?: unknown; response: Response }>(
  call: Promise<Answer>,
): Promise<NonNullable<Answer['data']>> {
  const { data, error, response } = await call;
  if (!response.ok) throw new ApiError(response, error);
  return data as NonNullable<Answer['data']>;
}

/** Every item of a list, however many pages it has. */
export async function allItems<Item>(
  page: (cursor: string | undefined) => Promise<{ items: Item[]; next: string | null }>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const answer = await page(cursor);
    items.push(...answer.items);
    cursor = answer.next ?? undefined;
  } while (cursor !== undefined);
  return items;
}

/**
 * The options of a call that uploads files: `client.POST(path, { params, ...upload({ file: [one, two] }) })`.
 * OpenAPI's types call a file a string, hence the `never`.
 */
export function upload(files: Record<string, File[]>): { body: never } {
  const form = new FormData();
  for (const [field, list] of Object.entries(files)) for (const file of list) form.append(field, file);
  return { body: form as never };
}
