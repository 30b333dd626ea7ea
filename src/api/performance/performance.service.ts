import { Inject, Injectable } from '@nestjs/common';
import type { Logger } from 'pino';
import { undefinedIfCorrupt } from '../../common/errors';
import { readPage } from '../../common/page';
import type { Settings } from '../../common/settings';
import { logFailure } from '../../jobs/queue/instance';
import { MIN_OUTCOMES, statusOf } from '../../ml/monitoring/live-status';
import type { JudgedVersion, LogPaths, Window } from '../../registry/logs/joined-rows';
import { toJudged } from '../../registry/logs/live-checks';
import type { LiveFigures } from '../../registry/logs/live-metrics';
import { LiveSummaries, type LiveSummary } from '../../registry/logs/live-summaries';
import { LogStore } from '../../registry/logs/log-store';
import { Alarms } from '../../registry/models/alarms';
import { versionsOf } from '../../registry/models/alias-book';
import { findTarget, type ModelIndex } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { LOGGER, SETTINGS } from '../core/tokens';
import type { PerformanceResult } from '../log/log-process';
import { LogTasksService } from '../log/log-tasks.service';
import { PredictionLogService } from '../log/prediction-log.service';
import type { Performance, VersionPerformance } from './performance.dto';

const MAX_VERSIONS = 100;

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

function summarise({
  version,
  outcomes,
  status,
  metrics,
  coverage,
}: VersionPerformance): LiveSummary['versions'][number] {
  const figures = Object.entries({ ...metrics, coverage, rows: undefined, threshold: undefined });
  const numbers = figures.filter((figure): figure is [string, number] => Number.isFinite(figure[1]));
  return { version, outcomes, status, metrics: Object.fromEntries(numbers) };
}

interface Reading extends Pick<LiveSummary, 'digest' | 'listedAt'> {
  performance: Performance;
}

@Injectable()
export class PerformanceService {
  constructor(
    private readonly registry: Registry,
    private readonly logs: LogStore,
    private readonly log: PredictionLogService,
    private readonly summaries: LiveSummaries,
    private readonly alarms: Alarms,
    private readonly tasks: LogTasksService,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** A reading of the whole log is also the latest word for the alarms and `/metrics`. */
  async measure(model: string, window: Window, signal?: AbortSignal): Promise<Performance> {
    const reading = await this.read(model, window, signal);
    if (!window.from && !window.to)
      await this.publish(reading).catch(logFailure(this.logger, 'store the live figures'));
    return reading.performance;
  }

  async judge(model: string, signal: AbortSignal): Promise<Performance> {
    const reading = await this.read(model, {}, signal);
    await this.publish(reading);
    return reading.performance;
  }

  private async read(model: string, window: Window, signal?: AbortSignal): Promise<Reading> {
    const index = await this.registry.requireIndex(model);
    await this.log.flush();
    const listedAt = new Date().toISOString();
    const { digest, ...paths } = await this.logs.localFiles(model);
    return { digest, listedAt, performance: await this.measureFiles(index, paths, window, signal) };
  }

  /** The alarms come first, so that figures which are stored have been judged. */
  private async publish({ performance, digest, listedAt }: Reading): Promise<void> {
    const { model, items, unmatchedOutcomes } = performance;
    const before = (await this.summaries.read()).get(model);
    if (before && before.listedAt > listedAt) return;
    for (const { version, status, checks, outcomes } of items)
      if (checks && status !== before?.versions.find((each) => each.version === version)?.status)
        await this.alarms.judgePerformance({ model, version }, 'online', checks, { outcomes });
    const isEmpty = items.length + unmatchedOutcomes === 0;
    if (before || !isEmpty)
      await this.summaries.set(
        model,
        isEmpty ? undefined : { digest, listedAt, unmatchedOutcomes, versions: items.map(summarise) },
      );
  }

  private async measureFiles(
    index: ModelIndex,
    paths: LogPaths,
    { from, to }: Window,
    signal?: AbortSignal,
  ): Promise<Performance> {
    const { model } = index;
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
    for (const manifest of manifests) versions.push(await toJudged(manifest, this.logs));
    const task = { paths, versions, window, pair: pair?.includes(-1) ? undefined : pair };
    const { figures, unmatched, comparison } = await this.tasks.measure(task, signal);
    return {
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
}
