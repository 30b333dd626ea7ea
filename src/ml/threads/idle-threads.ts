import type { Worker } from 'node:worker_threads';

/** An idle thread collects no garbage, and so holds the memory of its last work until it ends. */
const IDLE_MILLISECONDS = 10_000;

/** Threads that wait a while for more work, with their code compiled. They do not keep the process alive. */
export class IdleThreads<Thread extends { readonly worker: Worker }> {
  private readonly retirements = new Map<Thread, NodeJS.Timeout>();

  take(): Thread | undefined {
    const [thread] = this.retirements.keys();
    if (!thread) return undefined;
    this.forget(thread);
    thread.worker.ref();
    return thread;
  }

  add(thread: Thread): void {
    const retire = (): void => {
      this.forget(thread);
      void thread.worker.terminate();
    };
    thread.worker.unref();
    this.retirements.set(thread, setTimeout(retire, IDLE_MILLISECONDS).unref());
  }

  forget(thread: Thread): void {
    clearTimeout(this.retirements.get(thread));
    this.retirements.delete(thread);
  }
}
