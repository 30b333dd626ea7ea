import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import { Busy, Corrupt } from '../common/errors';
import type { BlobStore } from './blob-store';

export interface StoredDocument<Value> {
  value: Value;
  etag: string;
}

const maxTries = 30;

/** A JSON blob, checked against its schema. */
export async function readDocument<Value>(
  store: BlobStore,
  name: string,
  schema: z.ZodType<Value>,
): Promise<StoredDocument<Value> | undefined> {
  const blob = await store.read(name);
  return blob && { value: parseDocument(name, blob.body, schema), etag: blob.etag };
}

/**
 * Applies `change` to the current value under its ETag, and again to a fresh one if another writer was first.
 * A `change` that gives back the value it got writes nothing.
 */
export async function updateDocument<Value extends object>(
  store: BlobStore,
  name: string,
  schema: z.ZodType<Value>,
  change: (current: Value | undefined) => Value | Promise<Value>,
  /** The document as last seen, which saves a read when it still holds. */
  known?: StoredDocument<Value>,
): Promise<StoredDocument<Value>> {
  for (let attempt = 0; attempt < maxTries; attempt++) {
    const current = attempt === 0 && known ? known : await readDocument(store, name, schema);
    const value = await change(current?.value);
    if (current && value === current.value) return current;
    const etag = await store.write(name, JSON.stringify(value), current?.etag, 'application/json');
    if (etag) return { value, etag };
    await sleep(Math.random() * 10 * attempt);
  }
  throw new Busy(`Too many writers are changing the blob "${name}" at once. Try again.`);
}

function parseDocument<Value>(name: string, body: Buffer, schema: z.ZodType<Value>): Value {
  let json: unknown;
  try {
    json = JSON.parse(body.toString());
  } catch {
    throw new Corrupt(`The blob "${name}" is not valid JSON. Restore it, or delete it.`);
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  const version = (json as { formatVersion?: unknown } | null)?.formatVersion;
  if (typeof version === 'number' && version > 1 && issues.some(({ path }) => path[0] === 'formatVersion')) {
    throw new Corrupt(
      `The blob "${name}" has format version ${version}, from a newer tipjar. Upgrade tipjar.`,
    );
  }
  const [{ path, message }] = issues;
  throw new Corrupt(
    `The blob "${name}" is damaged at "${path.join('.')}": ${message}. Restore it, or delete it.`,
  );
}
