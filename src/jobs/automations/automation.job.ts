import { Conflict } from '../../common/errors';
import type { StoredAutomation } from '../../registry/automations/automation';
import { AutomationStore, type ActiveAutomation } from '../../registry/automations/automation-store';
import type { AutomationRun } from '../../registry/automations/run';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { EventLog } from '../../registry/events/event-log';
import { requireTarget } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { CoordinatorContext } from '../queue/coordinator';
import { datasetOf } from './champion';
import { handleFile } from './handle-file';
import { findNewFiles } from './new-files';
import { prunable, pruneVersions } from './prune';
import { isTrainingDue, retrain } from './retrain';

export type AutomationInput = Pick<AutomationRun, 'model' | 'trigger'>;

/** It bounds a run's report, which is written after each file. */
const MAX_FILES = 200;

/** Whether a run would do anything. */
export async function hasWork(
  automation: ActiveAutomation,
  resources: Pick<CoordinatorContext, 'store' | 'settings'>,
): Promise<boolean> {
  const { model, settings } = automation;
  if ((await findNewFiles(automation, resources.store)).length > 0) return true;
  if (!automation.untrained && !settings.keepVersions) return false;
  const index = await new Registry(resources).requireIndex(model);
  if (prunable(index, settings.keepVersions).length > 0) return true;
  return isTrainingDue(automation, { model, version: requireTarget(index).version }, resources);
}

/** One attempt at a run. Each step is reported and then marked as done, so another attempt goes on where this one stopped. */
class Run {
  private readonly store: AutomationStore;
  private readonly registry: Registry;

  constructor(
    private automation: ActiveAutomation,
    private readonly run: AutomationRun,
    private readonly context: CoordinatorContext,
  ) {
    this.store = new AutomationStore(context.store);
    this.registry = new Registry(context);
  }

  async handleFiles(): Promise<void> {
    const { run, context } = this;
    // More rows would make the training that this run has begun a second one.
    if (this.automation.untrained?.run === run.id) return;
    const files = await findNewFiles(this.automation, context.store);
    if (files.length > MAX_FILES)
      run.warnings.push(`A run takes ${MAX_FILES} files, so ${files.length - MAX_FILES} wait for the next.`);
    for (const [i, file] of files.slice(0, MAX_FILES).entries()) {
      context.progress((0.6 * i) / files.length, `Handling file ${i + 1} of ${files.length}`);
      // Replaced or deleted since it was listed.
      if ((await context.store.etagOf(file.name)) !== file.etag) continue;
      const champion = await this.registry.requireVersion(run.model);
      if (!this.automation.sources) await this.beginWith(champion);
      const { report, mark } = await handleFile(file, this.automation, champion, context);
      run.files = [...run.files.filter(({ blob, etag }) => blob !== file.name || etag !== file.etag), report];
      await this.save(mark);
    }
  }

  async retrain(): Promise<void> {
    const { run, context, automation } = this;
    const champion = await this.registry.requireVersion(run.model);
    const isDone = run.training && automation.untrained?.run !== run.id;
    if (isDone || !(await isTrainingDue(automation, champion, context))) return;
    context.progress(0.6, 'Training');
    await this.mark((stored) => ({ ...stored, untrained: { ...stored.untrained!, run: run.id } }));
    const { report, mark } = await retrain(automation, champion, context, run.warnings);
    run.training = report;
    await this.save(mark);
  }

  async prune(): Promise<void> {
    const { run, context } = this;
    context.progress(0.95, 'Pruning');
    for await (const version of pruneVersions(
      this.registry,
      run.model,
      this.automation.settings.keepVersions,
    )) {
      run.pruned.push(version);
      await this.save((stored) => stored);
    }
    const { versions } = await this.registry.index(run.model);
    const { spent, sources = [] } = this.automation;
    const needed = spent.filter(({ version }) => version && versions.includes(version));
    if (needed.length === spent.length) return;
    for (const { dataset } of spent)
      if (![...needed, ...sources].some((each) => each.dataset === dataset))
        await new DatasetStore(context).discard(dataset);
    await this.mark((stored) => ({ ...stored, spent: needed }));
  }

  /** The rows that the champion has learnt from start the window, unless they are generated. */
  private async beginWith(champion: StoredVersion): Promise<void> {
    const own = await datasetOf(champion, new DatasetStore(this.context));
    const sources =
      own && !own.generated ? [{ dataset: own.name, digest: own.digest, addedAt: own.createdAt }] : [];
    await this.mark((stored) => ({ ...stored, sources }));
  }

  private async save(mark: (stored: StoredAutomation) => StoredAutomation): Promise<void> {
    this.context.stopped.throwIfAborted();
    await this.store.saveRun(this.run);
    await this.mark(mark);
  }

  private async mark(change: (stored: StoredAutomation) => StoredAutomation): Promise<void> {
    this.context.stopped.throwIfAborted();
    this.automation = await this.store.update(this.run.model, (stored) => {
      if (stored.run !== this.run.id) throw new Conflict('Another run has taken over.');
      return change(stored);
    });
  }
}

/** A model's runs follow one another. */
async function claim(
  model: string,
  store: AutomationStore,
  context: CoordinatorContext,
): Promise<ActiveAutomation> {
  let automation = await store.require(model);
  while (automation.run !== context.jobId) {
    const holder = automation.run;
    context.progress(0, 'Waiting for the run before it');
    if (holder) await context.waitFor(holder);
    automation = await store.update(model, (now) =>
      now.run === holder ? { ...now, run: context.jobId } : now,
    );
  }
  return automation;
}

export async function runAutomation(
  { model, trigger }: AutomationInput,
  context: CoordinatorContext,
): Promise<AutomationRun> {
  const { jobId: id, actor } = context;
  const store = new AutomationStore(context.store);
  const automation = await claim(model, store, context);
  const run: AutomationRun = (await store.findRun(model, id)) ?? {
    ...{ id, model, trigger, actor, state: 'running', startedAt: new Date().toISOString() },
    ...{ files: [], pruned: [], warnings: [] },
  };
  if (!run.finishedAt) {
    await store.saveRun(run);
    const steps = new Run(automation, run, context);
    await steps.handleFiles();
    await steps.retrain();
    await steps.prune();
    context.stopped.throwIfAborted();
    const warnings = [...new Set(run.warnings)];
    await store.saveRun(
      Object.assign(run, { state: 'succeeded', finishedAt: new Date().toISOString(), warnings }),
    );
  }
  const { finishedAt: time, training, pruned } = run;
  const files = run.files.map(({ blob, scoring, evaluation, error }) => ({
    ...{ blob, error },
    ...{ scoring: scoring?.id, location: scoring?.location, status: evaluation?.status },
  }));
  const data = { actor, model, job: id, trigger, files, training, pruned };
  await new EventLog(context).append({ type: 'tipjar.automation.ran', key: id, time, data });
  return run;
}
