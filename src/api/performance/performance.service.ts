import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { undefinedIfCorrupt } from '../../common/errors';
import { readPage } from '../../common/page';
import type { Settings } from '../../common/settings';
import { MIN_OUTCOMES, statusOf } from '../../ml/monitoring/live-status';
import { toLossSpec } from '../../ml/task';
import type { JudgedVersion, Window } from '../../registry/logs/joined-rows';
import type { LiveFigures } from '../../registry/logs/live-metrics';
import { LogStore } from '../../registry/logs/log-store';
import { versionsOf } from '../../registry/models/alias-book';
import { findTarget, type ModelIndex } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { SETTINGS } from '../core/tokens';
import type { PerformanceResult } from '../log/log-process';
import { LogTasksService } from '../log/log-tasks.service';
import { PredictionLogService } from '../log/prediction-log.service';
import type { Performance, VersionPerformance } from './performance.dto';

const MAX_VERSIONS = 100;
/** `/metrics` shows figures that are up to this old, since each reading lists the log. */
const METRICS_AGE_MS = 5 * 60_000;

function describe(
  { version, metrics: tested }: StoredVersion,
  figures: PerformanceResult['figures'],
): VersionPerformance[] {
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
  const { outcomes, checks, unknownClasses } = whole;
  return [
    {
      version,
      ...shown(whole),
      shadowed: whole.shadowed,
      test,
      testCoverage: interval?.coverage,
      status: outcomes < MIN_OUTCOMES ? 'too-few-outcomes' : checks ? statusOf(checks) : 'untested',
      checks,
      unknownClasses: unknownClasses || undefined,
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
    const paths = await this.logs.localFiles(model);
    const empty = { model, logging: this.settings.predictionLog.enabled, items: [], unmatchedOutcomes: 0 };
    if (paths.predictions.length + paths.outcomes.length === 0) return empty;
    const window = { from, to };
    const manifests = await this.manifestsOf(index, await this.tasks.versions({ paths, window }, signal));

    const target = [findTarget(index), ...index.book.aliases.map((alias) => alias.target)].find(
      (each) => each?.rollout,
    );
    const pair =
      target && versionsOf(target).map((version) => manifests.findIndex((each) => each.version === version));
    const versions: JudgedVersion[] = [];
    for (const manifest of manifests) versions.push(await this.toJudged(manifest));
    const task = { paths, versions, window, pair: pair?.includes(-1) ? undefined : pair };
    const { figures, unmatched, comparison } = await this.tasks.measure(task, signal);
    const performance = {
      ...empty,
      items: manifests.flatMap((manifest, v) =>
        describe(
          manifest,
          figures.filter((each) => each.v === v),
        ),
      ),
      unmatchedOutcomes: unmatched.count,
      unmatchedExamples: unmatched.count > 0 ? unmatched.examples : undefined,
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

  /** Of the logged versions, newest first: the newest hundred, and any that an alias names. */
  private async manifestsOf(
    { model, versions, book }: ModelIndex,
    logged: string[],
  ): Promise<StoredVersion[]> {
    const aliased = book.aliases.flatMap(({ target }) => versionsOf(target));
    const wanted = versions
      .filter((version) => logged.includes(version))
      .filter((version, i, { length }) => i >= length - MAX_VERSIONS || aliased.includes(version));
    const { items } = await readPage(wanted, 'descending', { limit: wanted.length }, (version) =>
      this.registry.find(model, version).catch(undefinedIfCorrupt),
    );
    return items;
  }

  private async toJudged(manifest: StoredVersion): Promise<JudgedVersion> {
    const { version, task, classes, threshold, interval: level, metrics } = manifest;
    return {
      ...{ version, task, classes, threshold },
      loss: toLossSpec(manifest),
      interval: level && metrics.interval ? { level, coverage: metrics.interval.coverage } : undefined,
      test: metrics.test,
      testScoresPath: await this.logs.localTestScores(manifest),
    };
  }
}
