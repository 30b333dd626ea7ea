import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { undefinedIfCorrupt } from '../../common/errors';
import { readPage } from '../../common/page';
import type { Settings } from '../../common/settings';
import type { Metrics } from '../../ml/metrics/metrics';
import type { Window } from '../../registry/logs/joined-rows';
import type { LiveFigures } from '../../registry/logs/live-metrics';
import { LogStore } from '../../registry/logs/log-store';
import { versionsOf } from '../../registry/models/alias-book';
import { findTarget } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { SETTINGS } from '../core/tokens';
import { LogTasksService } from '../log/log-tasks.service';
import { PredictionLogService } from '../log/prediction-log.service';
import type { Performance, VersionPerformance } from './performance.dto';

const MAX_VERSIONS = 100;
const MIN_OUTCOMES = 30;
const STANDARD_ERRORS = 3;
/** `/metrics` shows figures that are up to this old, since each reading lists the log. */
const METRICS_AGE_MS = 5 * 60_000;

/** Both means are uncertain. The spread of the live rows' losses stands for that of the test rows too. */
function statusOf(
  { metrics, outcomes, lossDeviation }: LiveFigures,
  test?: Metrics,
): VersionPerformance['status'] {
  const lossOf = ({ rmse, logLoss }: Metrics): number => logLoss ?? (rmse ?? NaN) ** 2;
  if (outcomes < MIN_OUTCOMES) return 'too-few-outcomes';
  if (!test || Number.isNaN(lossOf(test))) return 'untested';
  const excess = lossOf(metrics) - lossOf(test);
  const margin = STANDARD_ERRORS * lossDeviation * Math.sqrt(1 / outcomes + 1 / test.rows);
  return Math.abs(excess) <= margin ? 'as-tested' : excess > 0 ? 'worse' : 'better';
}

function describe({ version, metrics: tested }: StoredVersion, figures: LiveFigures[]): VersionPerformance[] {
  const whole = figures.find(({ day }) => day === undefined);
  if (!whole) return [];
  const shown = ({ predictions, outcomes, metrics, coverage }: LiveFigures) => ({
    predictions,
    outcomes,
    metrics,
    coverage,
  });
  const days = figures.flatMap((each) => (each.day ? { day: each.day, ...shown(each) } : []));
  const { test, interval } = tested;
  return [
    {
      version,
      ...shown(whole),
      shadowed: whole.shadowed,
      test,
      testCoverage: interval?.coverage,
      status: statusOf(whole, test),
      days,
    },
  ];
}

@Injectable()
export class PerformanceService {
  private readonly recent = new LRUCache<string, { at: number; performance?: Performance }>({ max: 1000 });

  constructor(
    private readonly registry: Registry,
    private readonly logs: LogStore,
    private readonly log: PredictionLogService,
    private readonly tasks: LogTasksService,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async measure(model: string, { from, to }: Window, signal?: AbortSignal): Promise<Performance> {
    const index = await this.registry.requireIndex(model);
    await this.log.flush();
    const { items: manifests } = await readPage(
      index.versions,
      'descending',
      { limit: MAX_VERSIONS },
      (version) => this.registry.find(model, version).catch(undefinedIfCorrupt),
    );
    const paths = await this.logs.localFiles(model);
    const empty = { model, logging: this.settings.predictionLog.enabled, items: [], unmatchedOutcomes: 0 };
    if (paths.predictions.length + paths.outcomes.length === 0 || manifests.length === 0) return empty;

    const target = [findTarget(index), ...index.book.aliases.map((alias) => alias.target)].find(
      (each) => each?.rollout,
    );
    const pair =
      target && versionsOf(target).map((version) => manifests.findIndex((each) => each.version === version));
    const versions = manifests.map(({ version, task, classes, threshold }) => ({
      version,
      task,
      classes,
      threshold,
    }));
    const task = { paths, versions, window: { from, to }, pair: pair?.includes(-1) ? undefined : pair };
    const { figures, unmatched, comparison } = await this.tasks.measure(task, signal);
    const performance = {
      ...empty,
      items: manifests.flatMap((manifest, v) =>
        describe(
          manifest,
          figures.filter((each) => each.v === v),
        ),
      ),
      unmatchedOutcomes: unmatched,
      rollout: comparison &&
        target?.rollout && { version: target.version, candidate: target.rollout.version, ...comparison },
    };
    if (!from && !to) this.recent.set(model, { at: Date.now(), performance });
    return performance;
  }

  /** The last reading of the whole log. It waits for none, and starts another if that one is old. */
  lastKnown(model: string): Performance | undefined {
    const known = this.recent.get(model);
    if (this.settings.predictionLog.enabled && Date.now() - (known?.at ?? 0) > METRICS_AGE_MS) {
      this.recent.set(model, { ...known, at: Date.now() });
      this.measure(model, {}).catch(() => undefined);
    }
    return known?.performance;
  }
}
