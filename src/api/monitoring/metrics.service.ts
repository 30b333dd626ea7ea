import { Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import { JobQueue } from '../../jobs/queue/job-queue';
import { Instruments } from '../core/instruments';
import { PredictionLogService } from '../log/prediction-log.service';
import { ServedModels } from '../models/served-models';
import { PerformanceService } from '../performance/performance.service';

const versionLabels = ['model', 'version'];

@Injectable()
export class MetricsService {
  constructor(
    private readonly instruments: Instruments,
    private readonly queue: JobQueue,
    private readonly served: ServedModels,
    private readonly log: PredictionLogService,
    private readonly performance: PerformanceService,
  ) {
    collectDefaultMetrics({ register: instruments.registry });
  }

  scrape(): Promise<string> {
    return Registry.merge([this.instruments.registry, this.snapshot(), this.liveAccuracy()]).metrics();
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
      'Whether the live loss is implausibly far above the test loss.',
      versionLabels,
    );
    const unmatched = gauge('tipjar_unmatched_outcomes', 'Outcomes whose id no logged prediction has.', [
      'model',
    ]);
    for (const model of new Set(this.served.cache.all().map(({ manifest }) => manifest.model))) {
      const performance = this.performance.lastKnown(model);
      if (performance) unmatched.set({ model }, performance.unmatchedOutcomes);
      for (const { version, metrics, coverage, status, outcomes: count } of performance?.items ?? []) {
        outcomes.set({ model, version }, count);
        worse.set({ model, version }, Number(status === 'worse'));
        for (const [metric, value] of Object.entries({
          ...metrics,
          coverage,
          rows: undefined,
          threshold: undefined,
        }))
          if (typeof value === 'number') figures.set({ model, version, metric }, value);
      }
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
    const featureDrift = new Gauge(
      metric('tipjar_feature_drift_psi', "A feature's population stability index.", [
        ...versionLabels,
        'feature',
      ]),
    );
    const predictionDrift = new Gauge(
      metric('tipjar_prediction_drift_psi', "The predictions' population stability index.", versionLabels),
    );
    for (const loaded of this.served.cache.all()) {
      const labels = { model: loaded.manifest.model, version: loaded.manifest.version };
      predictions.inc(labels, loaded.predictions);
      warnings.inc(labels, loaded.warnings);
      const report = loaded.drift?.report();
      if (!report || report.prediction.psi === null) continue;
      predictionDrift.set(labels, report.prediction.psi);
      for (const { name, psi } of report.features) featureDrift.set({ ...labels, feature: name }, psi ?? NaN);
    }

    const ready = new Gauge(
      metric('tipjar_model_ready', 'Whether a model that has been asked for can answer.', ['model']),
    );
    for (const state of this.served.readiness()) ready.set({ model: state.name }, Number(state.ready));
    const jobs = new Gauge(metric('tipjar_jobs', 'Jobs that are waiting or running.', ['state']));
    const counts = this.queue.counts();
    for (const state of ['queued', 'running'] as const) jobs.set({ state }, counts[state]);
    return registry;
  }
}
