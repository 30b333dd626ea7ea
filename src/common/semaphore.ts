import { InvalidInput } from './errors';

/** Nobody receives it, and it is no fault of the service's. */
export class CallerLeft extends InvalidInput {
  constructor() {
    super('The connection closed before the answer was ready.');
  }
}

/** Lets a fixed number of callers work at once, in the order they came. One that gives up leaves the queue. */
export class Semaphore {
  private readonly queue = new Set<() => void>();

  constructor(private free: number) {}

  get waiting(): number {
    return this.queue.size;
  }

  async run<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    if (signal.aborted) throw new CallerLeft();
    if (this.free > 0) this.free--;
    else await this.wait(signal);
    try {
      if (signal.aborted) throw new CallerLeft();
      return await work();
    } finally {
      const [next] = this.queue;
      if (next) next();
      else this.free++;
    }
  }

  private wait(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.queue.delete(enter);
        reject(new CallerLeft());
      };
      const enter = (): void => {
        this.queue.delete(enter);
        signal.removeEventListener('abort', leave);
        resolve();
      };
      this.queue.add(enter);
      signal.addEventListener('abort', leave, { once: true });
    });
  }
}
