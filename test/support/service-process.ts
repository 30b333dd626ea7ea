import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtFile } from '../../src/common/package-info';

export const tipjar = [process.execPath, builtFile('main.js')];

/** The environment without any setting that could point a test at someone's real storage or Redis. */
export const cleanEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(AZURE_|REDIS_|TIPJAR_|HOST$|PORT$|NODE_ENV$)/.test(name),
  ),
);

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A command in a process group of its own, as a shell would start it. */
export class ServiceProcess {
  private static readonly live = new Set<ServiceProcess>();
  output = '';
  readonly exited: Promise<unknown[]>;
  private readonly child: ChildProcess;

  constructor([command, ...parameters]: string[], environment: Record<string, string>, cwd?: string) {
    this.child = spawn(command, parameters, {
      cwd,
      detached: true,
      env: { ...cleanEnvironment, ...environment },
    });
    for (const stream of [this.child.stdout!, this.child.stderr!]) {
      stream.on('data', (text) => (this.output = (this.output + text).slice(-20_000)));
    }
    this.exited = once(this.child, 'close');
    ServiceProcess.live.add(this);
    void this.exited.finally(() => ServiceProcess.live.delete(this));
  }

  static async killAll(): Promise<void> {
    await Promise.all([...ServiceProcess.live].map((each) => each.signalGroup('SIGKILL')));
  }

  get pid(): number {
    return this.child.pid!;
  }

  /** Waits until the address answers with a success. */
  async serves(url: string): Promise<void> {
    const answers = () =>
      fetch(url).then(
        async (reply) => (await reply.arrayBuffer(), reply.ok),
        () => false,
      );
    while (!(await answers())) {
      if (!ServiceProcess.live.has(this)) throw new Error(`It ended before serving ${url}:\n${this.output}`);
      await sleep(100);
    }
  }

  /** Gives the exit code and signal, once every process that shares the output has ended. */
  signalGroup(signal: NodeJS.Signals): Promise<unknown[]> {
    if (ServiceProcess.live.has(this)) process.kill(-this.pid, signal);
    return this.exited;
  }

  /** The group's processes, without zombies. */
  members(): { pid: number; residentMiB: number; command: string }[] {
    return execFileSync('ps', ['-A', '-ww', '-o', 'pgid=,pid=,rss=,stat=,args='], { encoding: 'utf8' })
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .filter(([group, , , state]) => Number(group) === this.pid && !state.startsWith('Z'))
      .map(([, pid, kiB, , ...words]) => ({
        pid: Number(pid),
        residentMiB: Number(kiB) / 1024,
        command: words.join(' '),
      }));
  }
}
