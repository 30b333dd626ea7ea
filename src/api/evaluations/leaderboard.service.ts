import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { Worker } from 'node:worker_threads';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Conflict, InvalidInput, quoteAll, undefinedIfCorrupt } from '../../common/errors';
import {
  higherIsBetter,
  metricNamesOf,
  primaryMetric,
  type bootstrapDifference,
  type MetricName,
} from '../../ml/metrics';
import { measure } from '../../ml/metrics/evaluate';
import { devianceMetricNames, toLossSpec } from '../../ml/task';
import { requireTarget } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { builtFile } from '../../common/package-info';
import { readPage } from '../../common/page';
import { Semaphore } from '../../common/semaphore';
import type { Leaderboard, LeaderboardQuery } from './evaluations.dto';

const MAX_VERSIONS = 100;
const BOOTSTRAP_SEED = 1234;

@Injectable()
export class LeaderboardService {
  /** Versions never change, and so neither does the margin between two of them. */
  private readonly margins = new LRUCache<string, number>({ max: 10_000 });
  /** One bootstrap runs at a time, on a thread of its own. None is begun for a caller who has left. */
  private readonly bootstraps = new Semaphore(1);

  constructor(private readonly registry: Registry) {}

  async rank(model: string, query: LeaderboardQuery, signal: AbortSignal): Promise<Leaderboard> {
    const index = await this.registry.requireIndex(model);
    const reference = await this.registry.requireVersion(
      model,
      requireTarget(index, query.reference).version,
    );
    const metric = requireMetricOf(reference, query.metric);
    const referenceScore = scoreOf(reference, metric);
    if (referenceScore === undefined || !reference.split) {
      throw new Conflict(
        `Version ${reference.version} has no ${metric} on test rows. Name a tested version with ?reference=.`,
      );
    }
    const recent = await readPage(index.versions, 'descending', { limit: MAX_VERSIONS }, (version) =>
      this.registry.find(model, version).catch(undefinedIfCorrupt),
    );
    const versions = [reference, ...recent.items.filter(({ version }) => version !== reference.version)];

    const entries = [];
    const notComparable = [];
    for (const candidate of versions) {
      const { version, algorithm, params } = candidate;
      const isTestedAlike = candidate.split?.testSet === reference.split.testSet;
      const score = isTestedAlike
        ? await this.scoreBy(reference, candidate, metric).catch(undefinedIfCorrupt)
        : undefined;
      const margin =
        score !== undefined
          ? await this.margin(candidate, reference, metric, signal).catch(undefinedIfCorrupt)
          : undefined;
      if (score === undefined || margin === undefined) {
        notComparable.push(version);
        continue;
      }
      const difference = score - referenceScore;
      const aliases = index.book.aliases
        .filter(({ target }) => target.version === version)
        .map(({ alias }) => alias);
      entries.push({
        version,
        algorithm,
        params,
        aliases,
        generated: candidate.dataset?.generated || undefined,
        score,
        difference,
        interval: [difference - margin, difference + margin],
      });
    }
    entries.sort((a, b) => (higherIsBetter(metric) ? b.score - a.score : a.score - b.score));
    const items = entries.map((entry, place) => ({ rank: place + 1, ...entry }));
    return {
      model,
      metric,
      reference: reference.version,
      testRows: reference.split.testRows,
      items,
      notComparable,
    };
  }

  /** A deviance is that of the reference's loss, so it is measured anew for a version that has another. */
  private async scoreBy(
    reference: StoredVersion,
    candidate: StoredVersion,
    metric: MetricName,
  ): Promise<number | undefined> {
    const loss = toLossSpec(reference);
    const isDeviance = devianceMetricNames.some((name) => name === metric);
    if (!isDeviance || isDeepStrictEqual(loss, toLossSpec(candidate))) return scoreOf(candidate, metric);
    const { labels, scores } = await this.registry.files.testScores(candidate);
    const score = measure(metric, labels, scores, undefined, loss);
    return Number.isFinite(score) ? score : undefined;
  }

  /** Half the width of the interval on the difference. */
  private margin(
    candidate: StoredVersion,
    reference: StoredVersion,
    metric: MetricName,
    signal: AbortSignal,
  ): Promise<number> {
    const key = [candidate.model, candidate.version, reference.version, metric].join('/');
    const known = candidate === reference ? 0 : this.margins.get(key);
    if (known !== undefined) return Promise.resolve(known);
    return this.bootstraps.run(signal, async () => {
      const result = this.margins.get(key) ?? (await this.bootstrap(candidate, reference, metric));
      this.margins.set(key, result);
      return result;
    });
  }

  private async bootstrap(
    candidate: StoredVersion,
    reference: StoredVersion,
    metric: MetricName,
  ): Promise<number> {
    const [ours, theirs] = await Promise.all(
      [candidate, reference].map((version) => this.registry.files.testScores(version)),
    );
    const loss = toLossSpec(reference);
    const workerData: Parameters<typeof bootstrapDifference> = [
      reference.task,
      metric,
      ours.labels,
      { scores: ours.scores, threshold: candidate.metrics.test?.threshold, loss },
      { scores: theirs.scores, threshold: reference.metrics.test?.threshold, loss },
      BOOTSTRAP_SEED,
    ];
    const worker = new Worker(builtFile('api', 'evaluations', 'bootstrap.worker.js'), { workerData });
    const [{ low, high }] = (await once(worker, 'message')) as [ReturnType<typeof bootstrapDifference>];
    // A large test set is stored as a sample, whose error shrinks with the square root of the full count.
    return (
      ((high - low) / 2) * Math.sqrt(ours.labels.length / (reference.split?.testRows ?? ours.labels.length))
    );
  }
}

function scoreOf({ metrics }: StoredVersion, metric: MetricName): number | undefined {
  return metrics.test?.[metric] ?? undefined;
}

function requireMetricOf(version: StoredVersion, named?: MetricName): MetricName {
  const [{ task }, loss] = [version, toLossSpec(version)];
  const metric = named ?? primaryMetric(task, loss);
  if (metricNamesOf(task, loss).includes(metric)) return metric;
  throw InvalidInput.about(
    'metric',
    `A ${task} model has no "${metric}". Choose from ${quoteAll(metricNamesOf(task, loss))}.`,
  );
}
