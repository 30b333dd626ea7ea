import type { Outcome } from '../../jobs/queue/job';
import type { JobProcess } from '../../jobs/queue/job-process';

/** Keeps job processes warm between jobs, and one ready ahead of the first. */
export class ProcessPool {
  private idle: JobProcess[];
  private closed = false;

  constructor(private readonly spawn: () => JobProcess) {
    this.idle = [spawn()];
  }

  async run(...parameters: Parameters<JobProcess['run']>): Promise<Outcome> {
    this.idle = this.idle.filter(({ reusable }) => reusable);
    const process = this.idle.pop() ?? this.spawn();
    const outcome = await process.run(...parameters);
    if (process.reusable && !this.closed) this.idle.push(process);
    else await process.kill();
    if (this.idle.length === 0 && !this.closed) this.idle.push(this.spawn());
    return outcome;
  }

  /** Processes that are busy end with their tasks. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.idle.splice(0).map((process) => process.kill()));
  }
}
