import { setImmediate as yieldToEventLoop, setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Logger } from 'pino';
import { asDiskFull, messageOf, TipjarError } from '../../common/errors';
import type { Settings } from '../../common/settings';
import { LogStore } from '../../registry/logs/log-store';
import { LOGGER, SETTINGS } from '../core/tokens';
import { LogBatch, type LoggedVersion } from './log-batch';
import { LogTasksService } from './log-tasks.service';

/** A batch is written early once it holds this share of the buffer. */
const BATCH_SHARE = 1 / 8;
const SHUTDOWN_MS = 8000;

/**
 * Holds logged predictions in memory, and writes them to storage in batches. While storage is down or slow they wait,
 * and once the buffer is full, new ones are dropped and counted.
 */
@Injectable()
export class PredictionLogService implements OnApplicationShutdown {
  readonly sampleRate: number;
  readonly counts = { written: 0, dropped: 0 };
  private readonly options: Settings['predictionLog'];
  private readonly open = new Map<LoggedVersion, LogBatch>();
  private closed: LogBatch[] = [];
  private heldBytes = 0;
  private timer?: NodeJS.Timeout;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly logs: LogStore,
    private readonly tasks: LogTasksService,
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.options = settings.predictionLog;
    this.sampleRate = this.options.sampleRate;
  }

  add(version: LoggedVersion, lines: string, rows: number): void {
    const { bufferBytes } = this.options;
    if (this.heldBytes + lines.length > bufferBytes) return void (this.counts.dropped += rows);
    let batch = this.open.get(version);
    if (!batch) this.open.set(version, (batch = new LogBatch(version)));
    this.heldBytes += batch.add(lines, rows);
    if (batch.bytes >= BATCH_SHARE * bufferBytes) void this.flush();
    else this.schedule();
  }

  /** Writes what has been logged so far. It never throws: what cannot be written waits for the next time. */
  async flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.closed.push(...this.open.values());
    this.open.clear();
    await (this.writing = this.writing.then(() => this.writeClosed()));
  }

  /** Drops what waits of a model that is being deleted, and waits for a write that is under way. */
  async forget(model: string): Promise<void> {
    for (const [version, batch] of this.open)
      if (batch.model === model && this.open.delete(version)) this.closed.push(batch);
    for (const batch of this.closed.filter((each) => each.model === model)) this.release(batch);
    await this.writing;
  }

  async onApplicationShutdown(): Promise<void> {
    // A shadow scores after its answer has gone. A second flush replaces a writer that Ctrl-C has ended.
    const flushing = yieldToEventLoop()
      .then(() => this.flush())
      .then(() => this.flush());
    await Promise.race([flushing, sleep(SHUTDOWN_MS, undefined, { ref: false })]);
    const lost = this.closed.reduce((sum, { rows }) => sum + rows, 0);
    if (lost > 0) this.logger.error(`${lost} logged predictions could not be written before stopping.`);
    clearTimeout(this.timer);
    this.tasks.close();
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => void this.flush(), 1000 * this.options.flushSeconds).unref();
  }

  private async writeClosed(): Promise<void> {
    for (let batch; (batch = this.closed.at(0));) {
      const { model, version, inputs, longestLine, lines } = batch;
      try {
        await this.tasks.write(
          (batch.name ??= this.logs.newName('predictions', model)),
          { kind: 'predictions', version, inputs, longestLine },
          lines,
        );
        this.counts.written += batch.rows;
      } catch (error) {
        this.logger.warn({ model }, `The prediction log could not be written: ${messageOf(error)}`);
        if (error instanceof TipjarError || asDiskFull(error)) return this.schedule();
        // Trying these rows again would fail again, and hold up all the others.
        this.counts.dropped += batch.rows;
      }
      this.release(batch);
    }
  }

  private release(batch: LogBatch): void {
    if (!this.closed.includes(batch)) return;
    this.closed = this.closed.filter((each) => each !== batch);
    this.heldBytes -= batch.bytes;
  }
}
