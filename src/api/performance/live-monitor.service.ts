import { Inject, Injectable } from '@nestjs/common';
import type { Logger } from 'pino';
import { NotFound } from '../../common/errors';
import { repeat } from '../../common/repeat';
import type { Settings } from '../../common/settings';
import { logFailure } from '../../jobs/queue/instance';
import { LiveSummaries } from '../../registry/logs/live-summaries';
import { digestOf, LogStore, type LogFile } from '../../registry/logs/log-store';
import { LOGGER, SETTINGS } from '../core/tokens';
import { PerformanceService } from './performance.service';

const TICK_MS = 500;
const HOUR_MS = 3_600_000;
/** A reading lists the whole log, so while outcomes keep coming the pause between readings doubles. */
const [FIRST_PAUSE_MS, MAX_PAUSE_MS] = [1000, 5 * 60_000];

interface Watched {
  dueAt: number;
  readAt: number;
  pauseMs: number;
  /** Whether outcomes have come since the last reading. */
  hasNews: boolean;
}

/** Measures a model soon after its outcomes come, which raises its alarms whether or not anyone asks. */
@Injectable()
export class LiveMonitorService {
  private readonly models = new Map<string, Watched>();

  constructor(
    private readonly performance: PerformanceService,
    private readonly summaries: LiveSummaries,
    private readonly logs: LogStore,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
  ) {}

  start(stop: AbortSignal): void {
    if (!this.settings.predictionLog.enabled) return;
    const onError = logFailure(this.log, 'judge the live figures');
    void repeat(() => this.survey(), { pauseMs: HOUR_MS, stop, onError });
    void repeat(() => this.readDue(stop), { pauseMs: TICK_MS, stop, onError });
  }

  notice(model: string): void {
    const now = Date.now();
    const watched = this.models.get(model);
    if (watched?.hasNews) return;
    const isRecent = watched && now - watched.readAt < 2 * watched.pauseMs;
    const pauseMs = isRecent ? Math.min(MAX_PAUSE_MS, 2 * watched.pauseMs) : FIRST_PAUSE_MS;
    this.models.set(model, { readAt: now, pauseMs, dueAt: now + pauseMs, hasNews: true });
  }

  /** Finds what no replica has noticed: outcomes from before a kill, late predictions, and rows past their retention. */
  private async survey(): Promise<void> {
    const [outcomes, known] = await Promise.all([this.logs.list('outcomes'), this.summaries.read()]);
    const models = new Set([...outcomes.map(({ model }) => model), ...known.keys()]);
    const files = new Map<string, LogFile[]>([...models].map((model) => [model, []]));
    for (const file of models.size > 0 ? [...(await this.logs.list('predictions')), ...outcomes] : [])
      files.get(file.model)?.push(file);
    for (const [model, own] of files) if (digestOf(own) !== known.get(model)?.digest) this.notice(model);
  }

  private async readDue(stop: AbortSignal): Promise<void> {
    for (const [model, watched] of this.models) {
      if (watched.dueAt > Date.now() || stop.aborted) continue;
      const { hasNews } = watched;
      Object.assign(watched, { dueAt: Infinity, readAt: Date.now(), hasNews: false });
      try {
        const { unmatchedOutcomes } = await this.performance.judge(model, stop);
        // Another replica may not have written their predictions yet.
        if (hasNews && unmatchedOutcomes > 0)
          watched.dueAt = Date.now() + watched.pauseMs + 2000 * this.settings.predictionLog.flushSeconds;
      } catch (error) {
        if (!(error instanceof NotFound)) {
          watched.readAt = Date.now();
          this.notice(model);
          throw error;
        }
        this.models.delete(model);
        await this.summaries.set(model);
      }
    }
  }
}
