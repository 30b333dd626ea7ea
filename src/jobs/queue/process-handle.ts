import { fork, type ChildProcess } from 'node:child_process';
import { constants, getPriority, setPriority } from 'node:os';
import type { Logger } from 'pino';
import { frugalOptions } from '../../common/processes/frugal';
import type { PooledProcess } from '../../common/processes/process-pool';
import { toJobError, type JobError, type Outcome } from './job';
import { outOfMemory } from '../../common/processes/task-messages';
import { type Call, type FromProcess, type Setup, type Task, type ToProcess } from './messages';

/** What a running handler can ask of its parent. */
export interface TaskHooks {
  progress(progress: number, message: string): void;
  commit(): Promise<void>;
  runParts(kind: string, inputs: unknown[], onDone: (done: number) => void): Promise<unknown[]>;
}

const MiB = 2 ** 20;
const maxIdleBytes = 768 * MiB;
const keptErrorCharacters = 4000;

/**
 * V8 counts typed arrays against the heap's next limit, which for a heap as small as a job's is soon reached. Without a
 * floor under that limit, a job makes a full collection every tenth of a second.
 */
export function heapFlags(memoryBytes: number): string[] {
  const most = Math.ceil(memoryBytes / MiB);
  return [`--max-old-space-size=${most}`, `--initial-old-space-size=${Math.min(192, Math.ceil(most / 8))}`];
}

function lowerPriority(pid: number): void {
  const { PRIORITY_BELOW_NORMAL, PRIORITY_LOW } = constants.priority;
  try {
    setPriority(
      pid,
      process.platform === 'win32' ? PRIORITY_BELOW_NORMAL : Math.min(PRIORITY_LOW, getPriority() + 5),
    );
  } catch {
    // Some sandboxes forbid it. Jobs then compete with requests, but still run.
  }
}

/** The parent's side of a job process, which runs one task at a time, within the limits on time and memory. */
export class ProcessHandle implements PooledProcess {
  reusable = true;
  private readonly child: ChildProcess;
  private readonly ending: Promise<string>;
  private errorOutput = '';
  private onMessage?: (message: FromProcess) => void;
  private onEnd?: (how: string) => void;

  constructor(
    entry: string,
    private readonly setup: Setup,
    private readonly log: Logger,
  ) {
    const frugal = frugalOptions(setup.settings.limits.memoryBytes);
    this.child = fork(entry, {
      // V8 does not count shared memory when it decides to collect, so the learners call `gc` to free theirs.
      execArgv: ['--expose-gc', ...heapFlags(setup.settings.limits.jobMemoryBytes), ...frugal.execArgv],
      env: { ...process.env, ...frugal.env },
      stdio: ['ignore', 'inherit', 'pipe', 'ipc'],
    });
    if (this.child.pid) lowerPriority(this.child.pid);
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.errorOutput = (this.errorOutput + text).slice(-keptErrorCharacters);
    });
    this.child.on('message', (message: FromProcess) => this.onMessage?.(message));
    this.ending = new Promise((resolve) => {
      this.child.on('error', ({ message }) => resolve(message));
      this.child.once('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
    });
    void this.ending.then((how) => {
      this.reusable = false;
      this.onEnd?.(how);
    });
    this.send({ type: 'setup', ...setup });
  }

  get id(): number | undefined {
    return this.child.pid;
  }

  /** Never throws: a crash is an outcome too. The signal kills the process. */
  async run(task: Task, hooks: TaskHooks, signal: AbortSignal): Promise<Outcome> {
    const { jobSeconds } = this.setup.settings.limits;
    let overtime = false;
    const kill = (): void => void this.kill();
    const deadline = setTimeout(() => {
      overtime = true;
      kill();
    }, 1000 * jobSeconds);
    signal.addEventListener('abort', kill);
    if (signal.aborted) kill();
    this.errorOutput = '';
    const outcome = await new Promise<Outcome>((resolve) => {
      this.onEnd = (how) => resolve({ state: 'failed', error: this.explainEnd(how, overtime) });
      this.onMessage = (message) => {
        if (message.type === 'progress') hooks.progress(message.progress, message.message);
        else if (message.type === 'done') resolve(this.conclude(task, message));
        else void this.answer(message, hooks);
      };
      this.send({ type: 'run', ...task });
    });
    clearTimeout(deadline);
    signal.removeEventListener('abort', kill);
    this.onMessage = this.onEnd = undefined;
    return outcome;
  }

  async kill(): Promise<void> {
    this.reusable = false;
    this.child.kill('SIGKILL');
    await this.ending;
  }

  private conclude(task: Task, { outcome, stack, residentBytes }: FromProcess & { type: 'done' }): Outcome {
    if (stack) this.log.error({ jobId: task.jobId, stack }, `A ${task.kind} job failed unexpectedly`);
    const maxBytes = Math.min(maxIdleBytes, this.setup.settings.limits.jobMemoryBytes / 2);
    if (stack || residentBytes > maxBytes) this.reusable = false;
    return outcome;
  }

  private async answer(message: Call & { call: number }, hooks: TaskHooks): Promise<void> {
    const { call } = message;
    try {
      const result = await (message.type === 'commit'
        ? hooks.commit()
        : hooks.runParts(message.kind, message.inputs, (done) =>
            this.send({ type: 'parts-done', call, done }),
          ));
      this.send({ type: 'reply', call, result });
    } catch (error) {
      this.send({ type: 'reply', call, error: toJobError(error) });
    }
  }

  private explainEnd(how: string, overtime: boolean): JobError {
    const { jobSeconds, jobMemoryBytes } = this.setup.settings.limits;
    if (overtime) {
      const message = `The job ran past its limit of ${jobSeconds} s. Give it less to do, or raise TIPJAR_MAX_JOB_SECONDS.`;
      return { kind: 'unprocessable', message };
    }
    if (this.errorOutput.includes(outOfMemory)) {
      const message = `The job needed more than ${Math.round(jobMemoryBytes / MiB)} MiB of memory. Use less data, or raise TIPJAR_MAX_JOB_MEMORY, which by default is three quarters of TIPJAR_MEMORY.`;
      return { kind: 'too-large', message };
    }
    if (!this.child.killed) this.log.error({ output: this.errorOutput }, `A job's process crashed (${how})`);
    const hint =
      how === 'SIGKILL' ? 'The machine may have run out of memory.' : "The server's log has its last output.";
    return { kind: 'internal', message: `The job's process crashed (${how}). ${hint}` };
  }

  /** A send can fail only when the process has ended, which `ending` reports. */
  private send(message: ToProcess): void {
    if (this.child.connected) this.child.send(message, () => {});
  }
}
