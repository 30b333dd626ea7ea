import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { builtFile } from '../../../common/package-info';
import { IdleThreads } from '../../threads/idle-threads';
import { pollBriefly } from './polling';
import type { PortionSpec, Step } from './portion';

export type Request = Step | ({ kind: 'open' } & PortionSpec) | { kind: 'close' };

export interface ThreadData {
  port: MessagePort;
  /** Counts of the requests and the answers so far, on shared memory. */
  sent: Int32Array;
  answered: Int32Array;
}

const idle = new IdleThreads<PortionThread>();
const counter = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** A worker thread that holds a portion of the rows. */
export class PortionThread {
  readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly sent = counter();
  private readonly answered = counter();
  private received = 0;
  private failure?: Error;
  private waiter?: { resolve(loss: number): void; reject(error: Error): void };

  private constructor() {
    const { port1, port2 } = new MessageChannel();
    const workerData: ThreadData = { port: port2, sent: this.sent, answered: this.answered };
    const file = builtFile('ml', 'trees', 'shards', 'portion-worker.js');
    this.worker = new Worker(file, { workerData, transferList: [port2] });
    this.worker.on('error', (error) => this.fail(error));
    this.worker.on('exit', () => this.fail(new Error('A training thread ended unexpectedly.')));
    this.port = port1.on('message', (loss: number) => this.waiter?.resolve(loss));
    this.port.unref();
  }

  static acquire(): PortionThread {
    return idle.take() ?? new PortionThread();
  }

  send(request: Request): void {
    this.port.postMessage(request);
    Atomics.add(this.sent, 0, 1);
  }

  /** The answer to the start of a tree or a division. Ask before the event loop turns, or it is lost. */
  answer(): Promise<number> {
    if (this.failure) return Promise.reject(this.failure);
    const loss = pollBriefly<number>(this.port, this.answered, this.received++);
    if (loss !== undefined) return Promise.resolve(loss);
    return new Promise((resolve, reject) => (this.waiter = { resolve, reject }));
  }

  release(): void {
    if (this.failure) return;
    this.send({ kind: 'close' });
    idle.add(this);
  }

  async end(): Promise<void> {
    await this.worker.terminate();
  }

  private fail(error: Error): void {
    idle.forget(this);
    this.failure ??= error;
    this.waiter?.reject(this.failure);
  }
}
