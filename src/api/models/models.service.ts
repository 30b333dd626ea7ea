import { Injectable } from '@nestjs/common';
import type { Attribution } from '../../common/attribution';
import { NotFound, undefinedIfCorrupt } from '../../common/errors';
import { readPage, type Page, type PageQuery } from '../../common/page';
import { JobQueue } from '../../jobs/queue/job-queue';
import type { Curves } from '../../ml/metrics';
import { AutomationStore } from '../../registry/automations/automation-store';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { EvaluationStore } from '../../registry/evaluations/evaluation-store';
import { LiveSummaries } from '../../registry/logs/live-summaries';
import { LogStore } from '../../registry/logs/log-store';
import { requireUnheld } from '../../registry/models/alias-book';
import { requireTarget, type ModelIndex } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import { PredictionLogService } from '../log/prediction-log.service';
import type { ModelDto, ModelStatus } from './models.dto';
import { ServedModels } from './served-models';
import { ShownVersions, type ShownVersion } from './shown-versions';
import { Alarms } from '../../registry/models/alarms';

@Injectable()
export class ModelsService {
  constructor(
    private readonly registry: Registry,
    private readonly served: ServedModels,
    private readonly shown: ShownVersions,
    private readonly evaluations: EvaluationStore,
    private readonly scorings: ScoringStore,
    private readonly automations: AutomationStore,
    private readonly datasets: DatasetStore,
    private readonly queue: JobQueue,
    private readonly summaries: LiveSummaries,
    private readonly logs: LogStore,
    private readonly log: PredictionLogService,
    private readonly alarms: Alarms,
  ) {}

  /** In both listings a damaged entry is left out, and says what is wrong when it is asked for by name. */
  async list(query: PageQuery): Promise<Page<ModelDto>> {
    return readPage(await this.registry.names(), 'ascending', query, async (name) => {
      const index = await this.registry.index(name).catch(undefinedIfCorrupt);
      return index?.versions.length ? this.summarise(index) : undefined;
    });
  }

  async get(name: string): Promise<ModelStatus> {
    const model = await this.summarise(await this.registry.requireIndex(name));
    const serving = await this.served.require(name).catch(undefinedIfCorrupt);
    const cause = this.served.readiness().find((state) => state.name === name)?.cause;
    return { ...model, ready: serving !== undefined, serving: serving?.primary.manifest.version, cause };
  }

  /** Its jobs end first, so that none brings it back. */
  async delete(name: string, force: boolean, by: Attribution): Promise<void> {
    const { book, versions } = await this.registry.requireIndex(name);
    if (!force) requireUnheld(book, versions);
    await this.queue.cancelAll(name, `The model "${name}" was deleted.`);
    for (const dataset of await this.automations.deleteAll(name)) await this.datasets.discard(dataset);
    await this.registry.deleteModel(name, force, by);
    await this.served.catchUp(name);
    await Promise.all([this.evaluations.deleteAll(name), this.scorings.deleteAll(name)]);
    await this.log.forget(name);
    await this.logs.deleteModel(name);
    if ((await this.summaries.read()).has(name)) await this.summaries.set(name);
  }

  async listVersions(name: string, query: PageQuery): Promise<Page<ShownVersion>> {
    const { versions } = await this.registry.requireIndex(name);
    const notes = await this.registry.notes.read(name).catch(undefinedIfCorrupt);
    return readPage(versions, 'descending', query, async (version) => {
      const found = await this.registry.find(name, version).catch(undefinedIfCorrupt);
      return found && this.shown.fromManifest(found, notes?.[version]).catch(undefinedIfCorrupt);
    });
  }

  async getVersion(name: string, ref: string): Promise<ShownVersion> {
    const [found, notes] = await Promise.all([
      this.registry.requireVersion(name, ref),
      this.registry.notes.read(name).catch(undefinedIfCorrupt),
    ]);
    return this.shown.fromManifest(found, notes?.[found.version]);
  }

  async setNote(name: string, ref: string, note: string): Promise<ShownVersion> {
    const { version } = await this.registry.requireVersion(name, ref);
    await this.registry.notes.write(name, version, note.trim());
    return this.getVersion(name, version);
  }

  async deleteVersion(name: string, ref: string, by: Attribution): Promise<void> {
    await this.registry.deleteVersion(
      name,
      requireTarget(await this.registry.requireIndex(name), ref).version,
      by,
    );
    await this.served.catchUp(name);
  }

  async curves(name: string, ref: string): Promise<Curves> {
    const version = await this.registry.requireVersion(name, ref);
    const { curves } = await this.registry.files.report(version);
    if (curves) return curves;
    throw new NotFound(
      `Version ${version.version} had no test rows. POST /v1/models/${name}/evaluations gives its curves on a dataset.`,
    );
  }

  private async summarise(index: ModelIndex): Promise<ModelDto> {
    const { version } = requireTarget(index);
    const [alarms, automation] = await Promise.all([
      this.alarms.raised({ model: index.model, version }),
      this.automations
        .require(index.model)
        .catch((error: unknown) => (error instanceof NotFound ? undefined : undefinedIfCorrupt(error))),
    ]);
    return {
      name: index.model,
      version,
      alarms: alarms.length > 0 ? alarms : undefined,
      automated: automation && true,
      latest: requireTarget(index, 'latest').version,
      versionCount: index.versions.length,
      generated: (await this.registry.findTarget(index))?.dataset?.generated || undefined,
      aliases: Object.fromEntries(index.book.aliases.map(({ alias, target }) => [alias, target.version])),
    };
  }
}
