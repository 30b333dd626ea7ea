import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { serveTasks, type TaskIo } from '../../common/processes/serve-tasks';
import type { Limits } from '../../common/settings';
import type { Cost } from '../../model/cost';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import type { StoredVersion } from '../../registry/models/version';
import { Agreement } from '../models/agreement';
import { LoadedVersion, type Traffic } from '../models/loaded-version';
import { versionsOfServing, type Serving } from '../models/serving';
import type { LogSink, RowsRequest } from './request';
import { answerRequest } from './routes';

interface DescribedVersion {
  manifest: StoredVersion;
  cost: Cost;
}

/** Its input `body` is the request's, and the one named by a version's digest is that version's file. */
export interface BatchTask {
  request: RowsRequest;
  servings: {
    primary: DescribedVersion;
    rollout?: { candidate: DescribedVersion; mode: 'split' | 'shadow'; share: number };
  }[];
  limits: Limits;
  scratch: string;
  /** Present while the prediction log is on. */
  sampleRate?: number;
}

/** The task's output is the answer's body, and then a piece of lines for each of `logged`. What was counted is in the order of the servings and their versions. */
export interface BatchResult {
  jsonLength?: number;
  traffic: Traffic[];
  agreements: (Agreement['sums'] | undefined)[];
  logged: { version: number; rows: number }[];
}

const CACHED_FILE_BYTES = 2 ** 27;
const NO_BYTES = Buffer.alloc(0);
const models = new LRUCache<string, Model>({ maxSize: CACHED_FILE_BYTES });

/** With counts of its own, which start at zero. */
async function load({ manifest, cost }: DescribedVersion, io: TaskIo): Promise<LoadedVersion> {
  const { sha256, bytes } = manifest.files['model.json'];
  // The server has checked the file.
  const model = models.get(sha256) ?? new Model(JSON.parse((await io.read(sha256)).toString()) as ModelFile);
  models.set(sha256, model, { size: Math.min(bytes, CACHED_FILE_BYTES) });
  return new LoadedVersion(manifest, model, cost, NO_BYTES);
}

serveTasks(async (task: BatchTask, io): Promise<BatchResult> => {
  const { request, limits, scratch, sampleRate } = task;
  const servings: Serving[] = [];
  for (const { primary, rollout } of task.servings) {
    servings.push({
      primary: await load(primary, io),
      rollout: rollout && {
        ...rollout,
        candidate: await load(rollout.candidate, io),
        agreement: new Agreement(),
      },
    });
  }
  const versions = servings.flatMap(versionsOfServing);
  const logged: (BatchResult['logged'][number] & { lines: string })[] = [];
  const add: LogSink['add'] = (version, lines, rows) =>
    void logged.push({ version: versions.indexOf(version), lines, rows });
  const deferred: (() => Promise<void>)[] = [];
  const answer = await answerRequest(await io.read('body'), request, servings, {
    limits,
    budget: Infinity,
    log: sampleRate ? { sampleRate, add } : undefined,
    defer: (work) => void deferred.push(work),
    newFolder: () => mkdtemp(join(scratch, 'body-')),
  });
  for (const work of deferred) await work();
  await io.write('json' in answer ? Buffer.from(JSON.stringify(answer.json)) : answer.body);
  for (const { lines } of logged) await io.write(Buffer.from(lines), { whole: true });
  return {
    jsonLength: 'json' in answer ? undefined : answer.jsonLength,
    traffic: versions.map(({ traffic }) => traffic),
    agreements: servings.map(({ rollout }) => rollout?.agreement.sums),
    logged: logged.map(({ version, rows }) => ({ version, rows })),
  };
});
