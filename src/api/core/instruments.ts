import { Counter, Histogram, Registry } from 'prom-client';
import type { Job } from '../../jobs/queue/job';

/** What the process counts as it happens. Labels come from our own tables, never from a caller's text. */
export class Instruments {
  readonly registry = new Registry();

  readonly requestSeconds = new Histogram({
    name: 'tipjar_http_request_duration_seconds',
    help: 'Time to answer a request. Its count is the number of requests.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 5, 30],
    registers: [this.registry],
  });

  readonly storageErrors = new Counter({
    name: 'tipjar_storage_errors_total',
    help: 'Calls to Blob storage that failed.',
    registers: [this.registry],
  });

  readonly webhookAttempts = new Counter({
    name: 'tipjar_webhook_attempts_total',
    help: 'Attempts to send an event, delivered or failed.',
    labelNames: ['state'],
    registers: [this.registry],
  });

  private readonly jobSeconds = new Histogram({
    name: 'tipjar_job_duration_seconds',
    help: 'Time from accepting a job to its end. Its count is the number of jobs.',
    labelNames: ['kind', 'state'],
    buckets: [1, 5, 15, 60, 300, 1800, 7200],
    registers: [this.registry],
  });

  countJob({ kind, state, createdAt, finishedAt = createdAt }: Job): void {
    this.jobSeconds.observe({ kind, state }, (Date.parse(finishedAt) - Date.parse(createdAt)) / 1000);
  }
}
