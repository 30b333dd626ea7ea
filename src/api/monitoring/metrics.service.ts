import { Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import { JobQueue } from '../../jobs/queue/job-queue';
import { Instruments } from '../core/instruments';
import { ServedModels } from '../models/served-models';

const versionLabels = ['model', 'version'];

@Injectable()
export class MetricsService {
  constructor(
    private readonly instruments: Instruments,
    private readonly queue: JobQueue,
    private readonly served: ServedModels,
  ) {
    collectDefaultMetrics({ register: instruments.registry });
  }

  scrape(): Promise<string> {
    return Registry.merge([this.instruments.registry, this.snapshot()]).metrics();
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
