import { totalmem } from 'node:os';
import { resolve } from 'node:path';
import { z } from 'zod';
import { isSecureUrl } from './addresses';
import { usableCores } from './cpu-quota';
import { InvalidInput } from './errors';

export const scopes = ['predict', 'outcomes', 'read', 'write'] as const;
export type Scope = (typeof scopes)[number];

const MiB = 2 ** 20;
const GiB = 2 ** 30;
const units: Record<string, number> = { '': 1, k: 2 ** 10, m: MiB, g: GiB, t: 2 ** 40 };

const whole = (min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number> =>
  z.coerce
    .number('must be a whole number')
    .int('must be a whole number')
    .min(min, `must be at least ${min}`)
    .max(max, `must be at most ${max}`);
const share = z.coerce.number('must be a number').gt(0, 'must be above 0').max(1, 'must be at most 1');
const flag = z.stringbool('must be true or false');
const list = z.string().transform((text) => text.split(',').map((item) => item.trim()));
const bytes = z
  .string()
  .regex(/^[1-9]\d*\s*([kmgt]i?)?b?$/i, 'must be a size such as 512MiB or 4GiB')
  .transform((text) => parseInt(text, 10) * units[/[kmgt]/i.exec(text)?.[0].toLowerCase() ?? '']);
const keyPattern = new RegExp(`^(?:([\\w.@-]{1,64})=)?(${scopes.join('|')}):(\\S+)$`);
const apiKey = z
  .string()
  .regex(keyPattern, 'must be scope:key or name=scope:key, with the scopes predict, outcomes, read or write')
  .transform((text) => {
    const [, name, scope, key] = keyPattern.exec(text)!;
    return { name: name || undefined, scope: scope as Scope, key };
  });
const issuer = z.string().refine(isSecureUrl, 'must be an https URL');
const webhookUrl = z
  .url({ protocol: /^https?$/, error: 'must be http or https URLs', abort: true })
  .refine((url) => !new URL(url).username && !new URL(url).password, 'must not hold a user or a password');
const webhookSecret = z
  .string()
  .regex(
    /^(whsec_)?(?=.{22})([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/,
    'must be whsec_ and at least 16 bytes in base64. Make them with "openssl rand -base64 32"',
  );
const origin = z
  .string()
  .regex(/^(\*|https?:\/\/[^/\s]+)$/, 'must be origins such as https://app.example.com');

/** Where there is no container limit, `constrainedMemory` gives nothing, 0 or 2^64, by Node's version. */
const machineMemory = Math.min(totalmem(), process.constrainedMemory() || Infinity);

type Reader = <T>(name: string, schema: z.ZodType<T>) => T;

/** A setting that needs a second one. */
function both<A, B, Joined>(
  [firstName, first]: [string, A | undefined],
  [secondName, second]: [string, B | undefined],
  join: (first: A, second: B) => Joined,
): Joined | undefined {
  if (first === undefined) return undefined;
  if (second === undefined) throw new InvalidInput(`${firstName} needs ${secondName}.`);
  return join(first, second);
}

const LEAST_MEMORY = 448 * MiB;
/** The server takes as much as one thread. */
const MEMORY_PER_THREAD = 256 * MiB;

function readLimits(read: Reader) {
  const memory = read(
    'TIPJAR_MEMORY',
    bytes
      .refine((given) => given >= LEAST_MEMORY, `must be at least ${LEAST_MEMORY / MiB}MiB`)
      .default(machineMemory),
  );
  /** A size whose default is smaller where a share of the memory is. */
  const sizeUpTo = (usual: number, share: number) =>
    bytes.default(Math.floor(Math.min(usual, share * memory)));
  return {
    memoryBytes: memory,
    bodyBytes: read('TIPJAR_MAX_BODY', bytes.default(32 * MiB)),
    uploadBytes: read('TIPJAR_MAX_UPLOAD', bytes.default(64 * GiB)),
    unpackedBytes: read('TIPJAR_MAX_UNPACKED', bytes.default(128 * GiB)),
    files: read('TIPJAR_MAX_FILES', whole(1).default(10_000)),
    rows: read('TIPJAR_MAX_ROWS', whole(1).default(100_000)),
    columns: read('TIPJAR_MAX_COLUMNS', whole(1).default(2000)),
    jsonDepth: read('TIPJAR_MAX_JSON_DEPTH', whole(8).default(32)),
    levels: read('TIPJAR_MAX_LEVELS', whole(2, 65_000).default(10_000)),
    modelBytes: read('TIPJAR_MAX_MODEL', bytes.default(256 * MiB)),
    modelCacheBytes: read('TIPJAR_MODEL_CACHE', sizeUpTo(512 * MiB, 1 / 8)),
    datasetCacheBytes: read('TIPJAR_DATASET_CACHE', bytes.optional()),
    gridSize: read('TIPJAR_MAX_GRID', whole(1).default(500)),
    queuedJobs: read('TIPJAR_MAX_QUEUED_JOBS', whole(1).default(100)),
    requestsPerSecond: read('TIPJAR_MAX_REQUESTS_PER_SECOND', whole(1).default(100_000)),
    jobSeconds: read('TIPJAR_MAX_JOB_SECONDS', whole(1, 2_000_000).default(6 * 3600)),
    jobMemoryBytes: read('TIPJAR_MAX_JOB_MEMORY', sizeUpTo(Infinity, 3 / 4)),
    explainSeconds: read('TIPJAR_MAX_EXPLAIN_SECONDS', whole(1, 3600).default(60)),
    contributions: read('TIPJAR_MAX_CONTRIBUTIONS', whole(1).default(5_000_000)),
    batchConcurrency: read('TIPJAR_BATCH_CONCURRENCY', whole(1, 64).default(2)),
    batchMemoryBytes: read('TIPJAR_MAX_BATCH_MEMORY', sizeUpTo(4 * GiB, 3 / 4)),
    graphSeconds: read('TIPJAR_MAX_GRAPH_SECONDS', whole(1, 3600).default(30)),
    graphMemoryBytes: read('TIPJAR_MAX_GRAPH_MEMORY', sizeUpTo(2 * GiB, 1 / 2)),
    querySeconds: read('TIPJAR_MAX_QUERY_SECONDS', whole(1, 2_000_000).default(30)),
    queryMemoryBytes: read('TIPJAR_MAX_QUERY_MEMORY', sizeUpTo(GiB, 1 / 2)),
    queryRows: read('TIPJAR_MAX_QUERY_ROWS', whole(1).default(10_000)),
    queryConcurrency: read('TIPJAR_QUERY_CONCURRENCY', whole(1, 64).default(2)),
  };
}

function readAll(read: Reader) {
  const limits = readLimits(read);
  return {
    port: read('PORT', whole(0, 65_535).default(3000)),
    host: read('HOST', z.string().default('127.0.0.1')),
    dataDir: resolve(read('TIPJAR_DATA_DIR', z.string().default('.tipjar'))),
    sample: read('TIPJAR_SAMPLE', flag.default(true)),
    connectionString: read('AZURE_STORAGE_CONNECTION_STRING', z.string().optional()),
    accountUrl: read(
      'AZURE_STORAGE_ACCOUNT_URL',
      z.url({ protocol: /^https$/, error: 'must be an https URL' }).optional(),
    ),
    container: read(
      'TIPJAR_CONTAINER',
      z
        .string()
        .regex(
          /^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/,
          'must be 3 to 63 lower-case letters, digits and single hyphens',
        )
        .default('tipjar'),
    ),
    storageTimeoutSeconds: read('TIPJAR_STORAGE_TIMEOUT_SECONDS', whole(1, 600).default(3)),
    threads: read(
      'TIPJAR_THREADS',
      whole(1, 256).default(() =>
        Math.max(1, Math.min(usableCores(), Math.floor(limits.memoryBytes / MEMORY_PER_THREAD) - 1)),
      ),
    ),
    jobConcurrency: read('TIPJAR_JOB_CONCURRENCY', whole(1, 64).default(1)),
    jobLeaseSeconds: read('TIPJAR_JOB_LEASE_SECONDS', whole(1, 3600).default(15)),
    jobRetentionDays: read('TIPJAR_JOB_RETENTION_DAYS', whole(1).default(30)),
    redisUrl: read(
      'REDIS_URL',
      z.url({ protocol: /^rediss?$/, error: 'must be a redis:// or rediss:// URL' }).optional(),
    ),
    apiKeys: read('TIPJAR_API_KEYS', list.pipe(z.array(apiKey)).default([])),
    oidc: both(
      ['TIPJAR_OIDC_ISSUER', read('TIPJAR_OIDC_ISSUER', issuer.optional())],
      ['TIPJAR_OIDC_AUDIENCE', read('TIPJAR_OIDC_AUDIENCE', list.optional())],
      (issuer, audience) => ({ issuer, audience }),
    ),
    webhooks: both(
      ['TIPJAR_WEBHOOK_URLS', read('TIPJAR_WEBHOOK_URLS', list.pipe(z.array(webhookUrl)).optional())],
      ['TIPJAR_WEBHOOK_SECRET', read('TIPJAR_WEBHOOK_SECRET', webhookSecret.optional())],
      (urls, secret) => ({ urls: [...new Set(urls)], secret }),
    ),
    eventRetentionDays: read('TIPJAR_EVENT_RETENTION_DAYS', whole(1).default(365)),
    allowOpen: read('TIPJAR_ALLOW_OPEN', flag.default(false)),
    allowedHosts: read('TIPJAR_ALLOWED_HOSTS', list.default([])),
    corsOrigins: read('TIPJAR_CORS_ORIGINS', list.pipe(z.array(origin)).default([])),
    logLevel: read(
      'TIPJAR_LOG_LEVEL',
      z
        .enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent')
        .default('info'),
    ),
    predictionLog: {
      enabled: read('TIPJAR_PREDICTION_LOG', flag.default(false)),
      sampleRate: read('TIPJAR_PREDICTION_LOG_SAMPLE_RATE', share.default(1)),
      retentionDays: read('TIPJAR_PREDICTION_LOG_RETENTION_DAYS', whole(1).default(90)),
      flushSeconds: read('TIPJAR_PREDICTION_LOG_FLUSH_SECONDS', whole(1, 3600).default(5)),
      bufferBytes: read(
        'TIPJAR_PREDICTION_LOG_BUFFER',
        bytes.default(Math.floor(Math.min(64 * MiB, limits.memoryBytes / 32))),
      ),
    },
    limits,
  };
}

/** Plain JSON, so that it can be handed to a child process. It holds secrets: never log it. */
export type Settings = ReturnType<typeof readAll>;
export type Limits = Settings['limits'];

/** The one place that reads the environment. A bad setting is refused by name, without repeating its value. */
export function readSettings(environment: Record<string, string | undefined>): Settings {
  return readAll((name, schema) => {
    const parsed = schema.safeParse(environment[name]?.trim() || undefined);
    if (!parsed.success) throw new InvalidInput(`${name} ${parsed.error.issues[0].message}.`);
    return parsed.data;
  });
}

export const needsCredentials = ({ apiKeys, oidc }: Settings): boolean =>
  apiKeys.length > 0 || oidc !== undefined;
