import { posix } from 'node:path';
import { AUTOMATION_ACTOR } from '../../common/attribution';
import { quoteAll, undefinedIfCorrupt, Unprocessable } from '../../common/errors';
import { addDuration } from '../../ml/series/duration';
import type { Source, StoredAutomation } from '../../registry/automations/automation';
import type { ActiveAutomation } from '../../registry/automations/automation-store';
import type { RunTraining } from '../../registry/automations/run';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Alarms } from '../../registry/models/alarms';
import { findAlias, setAlias } from '../../registry/models/alias-book';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { IngestionInput } from '../datasets/ingestion.job';
import type { CoordinatorContext } from '../queue/coordinator';
import { planTraining, type TrainingPlan } from '../training/training-plan';
import { withDefaults } from '../training/training-request';
import { requestLike, requireRetrainable, timeColumnsOf } from './champion';
import { keyOf } from './new-files';
import { asStepError, datasetName, makeDataset, mayPass, runStep } from './steps';

type Retrain = NonNullable<ActiveAutomation['settings']['retrain']>;
type Resources = Pick<CoordinatorContext, 'store' | 'settings'>;

export async function isTrainingDue(
  { settings: { retrain }, untrained }: ActiveAutomation,
  champion: Pick<StoredVersion, 'model' | 'version'>,
  resources: Resources,
): Promise<boolean> {
  if (!retrain || !untrained) return false;
  if (retrain.when === 'new-data' || untrained.run || untrained.worse === champion.version) return true;
  return new Alarms(resources).isWorse(champion, 'online');
}

/** The sources that still exist. The champion's first dataset is left out once all its files have come again as blobs. */
async function loadSources(
  sources: Source[],
  resources: Resources,
  warnings: string[],
): Promise<(Source & { stored: StoredDataset })[]> {
  const datasets = new DatasetStore(resources);
  const names = new Set(sources.flatMap(({ blob }) => (blob ? [blob, posix.basename(blob)] : [])));
  const [loaded, gone] = [[] as (Source & { stored: StoredDataset })[], [] as string[]];
  for (const source of sources) {
    const stored = await datasets.find(source.dataset).catch(undefinedIfCorrupt);
    if (stored?.digest !== source.digest) gone.push(source.dataset);
    else if (source.blob || stored.files.length === 0 || !stored.files.every((file) => names.has(file)))
      loaded.push({ ...source, stored });
  }
  if (gone.length > 0)
    warnings.push(`These datasets were deleted, so the training lacks their rows: ${quoteAll(gone, 5)}.`);
  if (loaded.length === 0) throw new Unprocessable('There are no labelled rows left to train on.');
  return loaded;
}

/** By the rows' own times, or else by when each file came. */
function windowOf(
  sources: Awaited<ReturnType<typeof loadSources>>,
  { window: duration, windowColumn }: Retrain,
  champion: StoredVersion,
  warnings: string[],
): Pick<IngestionInput, 'window'> & { datasets: StoredDataset[] } {
  const datasets = sources.map(({ stored }) => stored);
  if (!duration) return { datasets };
  const columns = windowColumn ? [windowColumn] : timeColumnsOf(champion, datasets.at(-1)!);
  if (columns) return { datasets, window: { columns, duration } };
  warnings.push(
    'No column says when a row is from, so the window goes by when each file came. Name one in "retrain.windowColumn".',
  );
  const seconds = sources.map(({ addedAt }) => Date.parse(addedAt) / 1000);
  const start = addDuration(seconds.at(-1)!, duration, -1);
  return { datasets: datasets.filter((_, i) => seconds[i] > start) };
}

function planLike(
  champion: StoredVersion,
  dataset: StoredDataset,
  { promote }: Retrain,
  { settings }: Resources,
): TrainingPlan {
  const request = withDefaults({ ...requestLike(champion, dataset), promote });
  const plan = planTraining(request, dataset, settings.limits);
  const { testFrom, testRows, trainingRows } = champion.split!;
  return testFrom === undefined ? plan : { ...plan, testShare: testRows / (testRows + trainingRows) };
}

/** Without a champion, the newest version answers, and so any new one would go live untested. */
async function pinChampion({ model, version }: StoredVersion, resources: Resources): Promise<void> {
  await new Registry(resources).changeAliases(
    model,
    (book) => (findAlias(book, 'champion') ? book : setAlias(book, 'champion', { version })),
    { actor: AUTOMATION_ACTOR, reason: 'It was answering when the automation first trained.' },
  );
}

/** Trains as the champion was trained, on the window of rows. Gives the report, and the change that marks it as done. */
export async function retrain(
  automation: ActiveAutomation,
  champion: StoredVersion,
  context: CoordinatorContext,
  warnings: string[],
): Promise<{ report: RunTraining; mark: (stored: StoredAutomation) => StoredAutomation }> {
  const { id, model, sources = [], settings, updatedAt } = automation;
  const tries = automation.untrained!.tries;
  const report: RunTraining = {};
  let used: string[] | undefined;
  let untrained: StoredAutomation['untrained'];
  try {
    requireRetrainable(champion);
    const rows = windowOf(
      await loadSources(sources, context, warnings),
      settings.retrain!,
      champion,
      warnings,
    );
    const key = keyOf(
      id,
      rows.datasets.map(({ name }) => name),
      rows.window,
    );
    const stepKey = `${key} ${updatedAt} ${tries}`;
    const name = datasetName(model, 'window', key);
    const dataset = await makeDataset(context, stepKey, { name, ...rows, clean: false, options: {} });
    if (!dataset) throw new Unprocessable(`The dataset "${name}" was deleted before the training began.`);
    report.dataset = name;
    const plan = planLike(champion, dataset, settings.retrain!, context);
    await pinChampion(champion, context);
    const { id: job, result } = await runStep(context, stepKey, 'training', plan);
    const { promoted = false, reason = 'The automation never promotes.' } = result.promotion ?? {};
    Object.assign(report, { job, version: result.version, promoted, reason });
    used = dataset.datasets!.map((each) => each.name);
  } catch (thrown) {
    const error = asStepError(thrown, context);
    report.error = error.message;
    if (mayPass(error, tries + 1)) untrained = { tries: tries + 1, worse: champion.version };
  }

  function mark(stored: StoredAutomation): StoredAutomation {
    const isKept = ({ dataset }: Source): boolean => used?.includes(dataset) ?? true;
    const passed = sources
      .filter((source) => source.blob && !isKept(source))
      .map(({ dataset }) => ({ dataset }));
    const window = report.dataset && !untrained ? [{ dataset: report.dataset, version: report.version }] : [];
    return {
      ...stored,
      untrained,
      sources: sources.filter(isKept),
      spent: [...stored.spent, ...passed, ...window],
    };
  }
  return { report, mark };
}
