import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { eventually } from './eventually';
import { trip } from './service';

export const tripsCsv = generatedTripsCsv(1500, 7);

export class HttpError extends Error {}

/** Plain HTTP calls to a service in another process. A text body is sent as CSV. */
export class HttpApi {
  constructor(readonly url: string) {}

  async send(method: string, path: string, body?: object | string) {
    const reply = await fetch(this.url + path, {
      method,
      headers: body ? { 'content-type': typeof body === 'string' ? 'text/csv' : 'application/json' } : {},
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    const text = await reply.text();
    return {
      status: reply.status,
      body: reply.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text,
    };
  }

  /** The body of a success. */
  async call(method: string, path: string, body?: object | string) {
    const reply = await this.send(method, path, body);
    if (reply.status >= 300)
      throw new HttpError(`${method} ${path}: ${reply.status} ${JSON.stringify(reply.body)}`);
    return reply.body;
  }

  async all(path: string) {
    const items = [];
    for (let cursor = ''; ;) {
      const page = await this.call('GET', `${path}?limit=100${cursor}`);
      items.push(...page.items);
      if (!page.next) return items;
      cursor = `&cursor=${encodeURIComponent(page.next)}`;
    }
  }

  async ingest(name: string) {
    return (await this.call('POST', `/v1/datasets?name=${name}&recipe=taxi&wait=true`, tripsCsv)).result;
  }

  async train(overrides: object = {}) {
    return (await this.call('POST', '/v1/trainings?wait=true', training(overrides))).result;
  }

  async predict(ref?: string): Promise<{ version: string; value: number }> {
    const path = `/v1/models/tip-amount/predict${ref ? `?version=${ref}` : ''}`;
    const { version, predictions } = await this.call('POST', path, { rows: [trip] });
    return { version, value: predictions[0].value };
  }

  promote(version: string) {
    return this.call('PUT', '/v1/models/tip-amount/aliases/champion', { version });
  }

  ending(id: string) {
    return eventually(async () => {
      const job = await this.call('GET', `/v1/jobs/${id}`);
      if (!job.finishedAt) throw new Error(`Job ${id} is still ${job.state}.`);
      return job;
    }, 300);
  }
}

export function training(overrides: object = {}): object {
  return {
    model: 'tip-amount',
    dataset: 'trips',
    target: 'tip_amount',
    params: { maxIter: 5, maxDepth: 3 },
    ...overrides,
  };
}
