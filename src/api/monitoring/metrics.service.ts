import { Inject, Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import { memoryBudget } from '../../common/processes/memory-budget';
import type { Settings } from '../../common/settings';
import { within } from '../../common/time-slices';
import { JobQueue } from '../../jobs/queue/job-queue';
import { LiveSummaries } from '../../registry/logs/live-summaries';
import { Instruments } from '../core/instruments';
import { SETTINGS } from '../core/tokens';
import { PredictionLogService } from '../log/prediction-log.service';
import { DriftService } from '../models/drift.service';
import { ServedModels } from '../models/served-models';

/** After this long, a scrape gives what is known without storage. */
const SCRAPE_WAIT_MS = 500;
const versionLabels = ['model', 'version'];

@Injectable()
export class MetricsService {
  constructor(
    private readonly instruments: Instruments,
    private readonly queue: JobQueue,
    private readonly served: ServedModels,
    private readonly log: PredictionLogService,
    private readonly summaries: LiveSummaries,
    private readonly drift: DriftService,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    collectDefaultMetrics({ register: instruments.registry });
  }

  async scrape(): Promise<string> {
    const reading = this.settings.predictionLog.enabled
      ? this.summaries.read().catch(() => undefined)
      : undefined;
    await within(SCRAPE_WAIT_MS, Promise.all([this.drift.refresh(), reading]));
    return Registry.merge([
      this.instruments.registry,
      this.snapshot(),
      this.driftFigures(),
      this.liveAccuracy(),
    ]).metrics();
  }

  private liveAccuracy(): Registry {
    const registers = [new Registry()];
    const logged = new Counter({
      name: 'tipjar_prediction_log_rows_total',
      help: 'Rows for the prediction log, written or dropped.',
      labelNames: ['state'],
      registers,
    });
    for (const [state, rows] of Object.entries(this.log.counts)) logged.inc({ state }, rows);
    const gauge = (name: string, help: string, labelNames: string[]): Gauge =>
      new Gauge({ name, help, labelNames, registers });
    const outcomes = gauge('tipjar_live_outcomes', 'Logged predictions that have an outcome.', versionLabels);
    const figures = gauge('tipjar_live_metric', 'A metric on logged predictions and their outcomes.', [
      ...versionLabels,
      'metric',
    ]);
    const worse = gauge(
      'tipjar_live_worse_than_tested',
      'Whether a check of the live rows against the test rows has failed.',
      versionLabels,
    );
    const unmatched = gauge('tipjar_unmatched_outcomes', 'Outcomes whose id no logged prediction has.', [
      'model',
    ]);
    for (const {
      manifest: { model, version },
    } of this.served.cache.all()) {
      const summary = this.summaries.known.get(model);
      if (!summary && !this.settings.predictionLog.enabled) continue;
      unmatched.set({ model }, summary?.unmatchedOutcomes ?? 0);
      const own = { version, outcomes: 0, status: 'too-few-outcomes', metrics: {} };
      const versions = summary?.versions ?? [];
      for (const each of versions.some((known) => known.version === version)
        ? versions
        : [own, ...versions]) {
        const labels = { model, version: each.version };
        outcomes.set(labels, each.outcomes);
        worse.set(labels, Number(each.status === 'worse'));
        for (const [metric, value] of Object.entries<number>(each.metrics))
          figures.set({ ...labels, metric }, value);
      }
    }
    return registers[0];
  }

  private driftFigures(): Registry {
    const registers = [new Registry()];
    const gauge = (name: string, help: string, ...more: string[]): Gauge =>
      new Gauge({ name, help, labelNames: [...versionLabels, ...more], registers });
    const ofFeature = gauge('tipjar_feature_drift_psi', "A feature's population stability index.", 'feature');
    const ofPrediction = gauge('tipjar_prediction_drift_psi', "The predictions' population stability index.");
    const drifted = gauge(
      'tipjar_drifted',
      'How many of the features and the prediction have drifted.',
      'traffic',
    );
    for (const loaded of this.served.cache.all()) {
      const online = this.drift.lastKnown(loaded);
      if (!online) continue;
      const { model, version, batch } = online;
      for (const [traffic, report] of Object.entries({ online, batch })) {
        if (!report || report.prediction.psi === null) continue;
        const changed = [...report.features, report.prediction].filter(({ status }) => status === 'drifted');
        drifted.set({ model, version, traffic }, changed.length);
      }
      if (online.prediction.psi === null) continue;
      ofPrediction.set({ model, version }, online.prediction.psi);
      for (const { name, psi } of online.features)
        ofFeature.set({ model, version, feature: name }, psi ?? NaN);
    }
    return registers[0];
  }

  /** Read from the loaded versions at each scrape, so the cache's bound is also the labels' bound. */
  private snapshot(): Registry {
    const registry = new Registry();
    const metric = (
      name: string,
      help: string,
      labelNames: string[],
    ): { name: string; help: string; labelNames: string[]; registers: Registry[] } => ({
      name,
      help,
      labelNames,
      registers: [registry],
    });
    const predictions = new Counter(metric('tipjar_predictions_total', 'Rows predicted.', versionLabels));
    const warnings = new Counter(
      metric('tipjar_prediction_warnings_total', 'Missing values and unseen categories.', versionLabels),
    );
    for (const loaded of this.served.cache.all()) {
      const labels = { model: loaded.manifest.model, version: loaded.manifest.version };
      predictions.inc(labels, loaded.predictions);
      warnings.inc(labels, loaded.warnings);
    }

    const ready = new Gauge(
      metric('tipjar_model_ready', 'Whether a model that has been asked for can answer.', ['model']),
    );
    for (const state of this.served.readiness()) ready.set({ model: state.name }, Number(state.ready));
    const memory = new Gauge(
      metric('tipjar_memory_bytes', 'The memory of all processes, and its limit.', ['state']),
    );
    memory.set({ state: 'used' }, memoryBudget.usedBytes);
    memory.set({ state: 'limit' }, this.settings.limits.memoryBytes);
    const jobs = new Gauge(metric('tipjar_jobs', 'Jobs that are waiting or running.', ['state']));
    const counts = this.queue.counts();
    for (const state of ['queued', 'running'] as const) jobs.set({ state }, counts[state]);
    return registry;
  }
}
