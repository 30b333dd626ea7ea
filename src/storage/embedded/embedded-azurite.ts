import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { messageOf, TipjarError, Unavailable, type ErrorKind } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import { frugalOptions } from '../../common/processes/frugal';

export type AzuriteReport = { connectionString: string } | { kind: ErrorKind; message: string };

const restartPauseMs = 500;

/** Azurite in a child process, which is started again on the same port whenever it dies. */
export class EmbeddedAzurite {
  private child?: ChildProcess;
  private stopped = false;

  constructor(
    private readonly folder: string,
    private readonly budgetBytes = Infinity,
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  /** Gives the connection string. The process has been started by the time that this returns its promise. */
  async start(): Promise<string> {
    try {
      mkdirSync(this.folder, { recursive: true });
    } catch (error) {
      throw new Unavailable(
        `The data folder cannot be made (${messageOf(error)}). Choose another with --data-dir.`,
      );
    }
    return this.launch('start');
  }

  /** Every acknowledged write is already on disk, so there is nothing to wait for. */
  async stop(): Promise<void> {
    this.stopped = true;
    const { child } = this;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  private launch(mode: 'start' | 'restart'): Promise<string> {
    const frugal = frugalOptions(this.budgetBytes);
    const child = fork(builtFile('storage', 'embedded', 'azurite-process.js'), [mode], {
      cwd: this.folder,
      // With a lower limit, a large upload's buffers would start one full collection after another.
      execArgv: ['--no-deprecation', '--initial-old-space-size=96', ...frugal.execArgv],
      env: { ...process.env, ...frugal.env },
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child = child;
    return new Promise((resolve, reject) => {
      child.on('error', reject);
      child.once('close', (code, signal) => {
        reject(
          new Unavailable(`The embedded storage ended while starting (${signal ?? `exit code ${code}`}).`),
        );
      });
      child.once('message', (report: AzuriteReport) => {
        if ('message' in report) return reject(new TipjarError(report.kind, report.message));
        child.once('exit', () => this.restart());
        resolve(report.connectionString);
      });
    });
  }

  private restart(): void {
    if (this.stopped) return;
    this.launch('restart').catch(() => setTimeout(() => this.restart(), restartPauseMs).unref());
  }
}
