import { Queue, Worker } from 'bullmq';
import type { Cluster, Redis } from 'ioredis';
import { connectRedis, RECONNECT_MS } from './connect-redis';
import type { Dispatcher, JobCounts } from './dispatcher';
import type { Instance } from './instance';
import type { Job } from './job';
import { parentOf, type JobRecord } from './job-record';
import type { StoredRecord } from './job-records';
import type { JobRunner } from './job-runner';

/**
 * With Redis, workers take jobs from BullMQ. It carries only their ids: a worker claims the job in Blob storage,
 * and every sweep offers the queued ones again, so Redis may repeat a message or lose them all.
 */
export class RedisDispatcher implements Dispatcher {
  readonly owner = undefined;
  private redis?: Redis | Cluster;
  private queue?: Queue<{ id: string }>;
  private worker?: Worker<{ id: string }>;
  private runner?: JobRunner;
  private states = new Map<string, Job['state']>();

  constructor(private readonly instance: Instance) {
    const { settings, records, log, closing } = instance;
    records.on('seen', ({ job }) => this.states.has(job.id) && this.states.set(job.id, job.state));
    void connectRedis(settings.redisUrl!, log, closing).then((redis) => redis && this.open(redis));
  }

  get ownsJobs(): boolean {
    return (this.runner?.running ?? 0) > 0;
  }

  /** Makes this instance a worker, once Redis has answered. */
  work(runner: JobRunner): void {
    this.runner = runner;
  }

  async accept(record: JobRecord): Promise<boolean> {
    const stored = await this.instance.records.create(record);
    if (stored) this.offer(stored);
    return stored !== undefined;
  }

  offer({ value: { job, attempt } }: StoredRecord): void {
    if (!parentOf(job.id)) this.states.set(job.id, job.state);
    // Offers would pile up in memory for as long as Redis is away.
    if (this.redis?.status !== 'ready') return;
    const options = { jobId: `${job.id}-${attempt}`, removeOnComplete: true, removeOnFail: true };
    this.queue?.add(job.kind, { id: job.id }, options).catch(({ message }: Error) => {
      this.instance.log.warn(`Redis did not take job ${job.id}, which will be offered again: ${message}`);
    });
  }

  holds(id: string): boolean {
    return this.runner?.has(id) ?? false;
  }

  liveJob(id: string): Job | undefined {
    return this.runner?.liveJob(id);
  }

  /** Of the whole deployment, as far as this instance has seen. */
  counts(): JobCounts {
    const count = (state: Job['state']): number =>
      [...this.states.values()].filter((each) => each === state).length;
    return { queued: count('queued'), running: count('running') };
  }

  surveyed(open: JobRecord[]): void {
    this.states = new Map(open.filter(({ job }) => !parentOf(job.id)).map(({ job }) => [job.id, job.state]));
  }

  async close(): Promise<void> {
    // Not awaited: with Redis away these would wait for its return.
    for (const closing of [this.worker?.close(true), this.queue?.close()]) closing?.catch(() => {});
    await this.runner?.close();
    this.redis?.disconnect();
  }

  private open(connection: Redis | Cluster): void {
    const { settings, records, log } = this.instance;
    const { runner } = this;
    // The braces keep one deployment's keys in one slot of a Redis cluster.
    const prefix = `{tipjar-${records.store.accountName}-${settings.container}}`;
    this.redis = connection;
    this.queue = new Queue('jobs', { connection, prefix });
    this.queue.on('error', () => {});
    if (!runner) return;
    const work = async ({ name: kind, data }: { name: string; data: { id: string } }): Promise<void> => {
      const run = runner.run(data.id);
      if (!(kind in this.instance.coordinators)) await run;
    };
    this.worker = new Worker('jobs', work, {
      connection,
      prefix,
      concurrency: settings.jobConcurrency,
      lockDuration: 1000 * settings.jobLeaseSeconds,
      stalledInterval: 1000 * settings.jobLeaseSeconds,
      runRetryDelay: RECONNECT_MS,
    });
    this.worker.on('error', ({ message }) => log.debug(`BullMQ: ${message}`));
  }
}
