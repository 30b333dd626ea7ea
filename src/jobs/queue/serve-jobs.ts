import { join } from 'node:path';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { TipjarError } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import type { Settings } from '../../common/settings';
import type { BlobStore } from '../../storage/blob-store';
import { connectStore } from '../../storage/connect-store';
import { toJobError, type JobKind, type Outcome } from './job';
import type { JobContext, JobFile, JobHandler, RunParts } from './job-context';
import type { Call, FromProcess, Setup, Task, ToProcess } from './messages';

type Handlers = { [Kind in JobKind]?: () => Promise<JobHandler<Kind>> };

interface OpenCall {
  resolve(result: unknown): void;
  reject(error: Error): void;
  onDone?: (done: number) => void;
}

const progressIntervalMs = 100;

function send(message: FromProcess): void {
  process.send!(message);
}

/** The job process's side: runs one task at a time for the parent. */
class JobServer {
  private readonly store: BlobStore;
  private readonly settings: Settings;
  private readonly calls = new Map<number, OpenCall>();
  private callCount = 0;
  private used = false;

  constructor(
    private readonly handlers: Handlers,
    { settings, connection }: Setup,
  ) {
    this.settings = settings;
    this.store = connectStore(connection);
    const workerData = { parent: process.ppid, memoryBytes: settings.limits.jobMemoryBytes };
    new Worker(builtFile('common', 'processes', 'watchdog.js'), { workerData }).unref();
    void this.warmUp();
  }

  receive(message: ToProcess): void {
    if (message.type === 'run') void this.run(message);
    if (message.type === 'parts-done') this.calls.get(message.call)?.onDone?.(message.done);
    if (message.type !== 'reply') return;
    const { call, error, result } = message;
    if (error) this.calls.get(call)?.reject(new TipjarError(error.kind, error.message, error.errors));
    else this.calls.get(call)?.resolve(result);
    this.calls.delete(call);
  }

  /** Loads handlers until the first job comes. One that cannot load says so when a job needs it. */
  private async warmUp(): Promise<void> {
    for (const load of Object.values(this.handlers)) {
      await yieldToEventLoop();
      if (!this.used) await load().catch(() => {});
    }
  }

  private async run(task: Task): Promise<void> {
    this.used = true;
    const finish = (outcome: Outcome, stack?: string): void =>
      send({ type: 'done', outcome, stack, residentBytes: process.memoryUsage.rss() });
    try {
      if (!Object.hasOwn(this.handlers, task.kind)) throw new Error(`no handler for "${task.kind}" jobs`);
      const handler = await this.handlers[task.kind as JobKind]!();
      finish({ state: 'succeeded', result: await handler(task.input as never, await this.contextFor(task)) });
    } catch (error) {
      const stack =
        error instanceof TipjarError ? undefined : String((error as Error | undefined)?.stack ?? error);
      const { message, ...rest } = toJobError(error);
      finish(
        { state: 'failed', error: { ...rest, message: message.replaceAll(this.settings.dataDir, '…') } },
        stack,
      );
    }
  }

  private async contextFor(task: Task): Promise<JobContext> {
    const { jobId, actor, attempt, wasCommitted, scratch, staging } = task;
    let last = { at: 0, message: '' };
    const runParts = ((kind, inputs, onDone) =>
      this.call({ type: 'run-parts', kind, inputs }, onDone)) as RunParts;
    return {
      jobId,
      actor,
      attempt,
      wasCommitted,
      scratch,
      staging,
      files: await this.fetchFiles(task),
      store: this.store,
      settings: this.settings,
      async progress(fraction, message) {
        if (performance.now() - last.at < progressIntervalMs && isSameStep(message, last.message)) return;
        last = { at: performance.now(), message };
        send({ type: 'progress', progress: Math.min(1, Math.max(0, fraction || 0)), message });
        await yieldToEventLoop();
      },
      commit: async () => void (await this.call({ type: 'commit' })),
      runParts: task.canRunParts ? runParts : undefined,
    };
  }

  private async fetchFiles({ files, downloads }: Task): Promise<JobFile[]> {
    const fetched: JobFile[] = [];
    for (const { sha256, ...file } of files) {
      const path = sha256 ? join(downloads, file.path.split('/').at(-1)!) : file.path;
      if (sha256) await this.store.downloadFile(file.path, path, sha256);
      fetched.push({ ...file, path });
    }
    return fetched;
  }

  private call(call: Call, onDone?: OpenCall['onDone']): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.calls.set(++this.callCount, { resolve, reject, onDone });
      send({ ...call, call: this.callCount });
    });
  }
}

/** "Tree 3 of 100" may wait for the next update; a new step may not, since it could be the last word for minutes. */
function isSameStep(message: string, previous: string): boolean {
  return message.split(/\d/, 1)[0] === previous.split(/\d/, 1)[0];
}

/** Makes this process a job process. Each handler is loaded by its function, so that a cold start loads only one. */
export function serveJobs(handlers: Handlers): void {
  // Ctrl-C reaches the whole process group; what becomes of a job is for the parent to decide.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  let server: JobServer | undefined;
  process.on('message', (message: ToProcess) => {
    if (message.type === 'setup') server = new JobServer(handlers, message);
    else server?.receive(message);
  });
}
