import { posix } from 'node:path';
import { Unprocessable } from '../../common/errors';
import type { Source, StoredAutomation } from '../../registry/automations/automation';
import type { ActiveAutomation } from '../../registry/automations/automation-store';
import type { HandledFile } from '../../registry/automations/run';
import { hasValues } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Alarms } from '../../registry/models/alarms';
import type { StoredVersion } from '../../registry/models/version';
import type { CoordinatorContext } from '../queue/coordinator';
import { datasetOf, readingLike } from './champion';
import type { WatchedFile } from './new-files';
import { asStepError, datasetName, makeDataset, mayPass, runStep } from './steps';

/** The steps for one new file. Each adds to the report. */
class FileSteps {
  readonly report: HandledFile;
  private readonly stepKey: string;

  constructor(
    private readonly file: WatchedFile,
    private readonly automation: ActiveAutomation,
    private readonly champion: StoredVersion,
    private readonly context: CoordinatorContext,
  ) {
    this.report = { blob: file.name, etag: file.etag, version: champion.version, warnings: [] };
    this.stepKey = `${file.key} ${automation.failures[file.key]?.tries ?? 0}`;
  }

  async score(): Promise<void> {
    const { model, settings } = this.automation;
    const { result } = await runStep(this.context, this.stepKey, 'scoring', {
      model,
      version: this.champion.version,
      format: settings.format ?? 'csv',
      options: settings.read ?? {},
      blobs: [this.file.name],
    });
    const { id, rows, location, download, warnings } = result;
    this.report.scoring = { id, rows, location, download };
    this.warn(warnings);
    if (rows.total > 0 && rows.failed === rows.total)
      throw new Unprocessable('No row could be scored. The scored file says why, in "prediction_error".');
  }

  /** Undefined unless the file holds the target. */
  async ingest(): Promise<StoredDataset | undefined> {
    const { file, champion, context } = this;
    const { model, settings, sources } = this.automation;
    const datasets = new DatasetStore(context);
    const last = sources?.at(-1);
    const { options, types } = readingLike(
      (await datasetOf(champion, datasets)) ?? (last && (await datasets.find(last.dataset))),
    );
    const dataset = await makeDataset(context, this.stepKey, {
      name: datasetName(model, posix.parse(file.name).name, file.key),
      blobs: [file.name],
      recipe: champion.recipe,
      clean: true,
      cleanOnlyWith: champion.target,
      options: { ...options, ...settings.read },
      types,
    });
    if (dataset && !hasValues(dataset, champion.target)) return void (await datasets.discard(dataset.name));
    this.warn(dataset?.warnings ?? []);
    return dataset;
  }

  async evaluate(dataset: StoredDataset): Promise<void> {
    const { model, version } = this.champion;
    const input = { model, version, dataset, checkAgainstTest: true };
    const { id, result } = await runStep(this.context, this.stepKey, 'evaluation', input);
    const { metrics, status, checks, warnings } = result;
    this.report.evaluation = { id, metrics, status };
    this.warn(warnings);
    if (checks)
      await new Alarms(this.context).judgePerformance(result, 'batch', checks, { blob: this.file.name });
  }

  private warn(warnings: string[]): void {
    this.report.warnings = [...new Set([...this.report.warnings, ...warnings])];
  }
}

/** A replaced blob's rows take the place of its earlier ones, and a copy of known rows adds none. */
function withSource(stored: StoredAutomation, source: Source, worse?: string): StoredAutomation {
  const { sources = [], spent, untrained } = stored;
  if (sources.some(({ dataset }) => dataset === source.dataset)) return stored;
  const isReplaced = ({ blob, digest }: Source): boolean => blob === source.blob || digest === source.digest;
  const replaced = sources.filter((each) => each.blob && isReplaced(each));
  return {
    ...stored,
    sources: [...sources.filter((each) => !isReplaced(each)), source],
    spent: [...spent, ...replaced.map(({ dataset }) => ({ dataset }))],
    untrained: { tries: untrained?.tries ?? 0, worse: worse ?? untrained?.worse },
  };
}

/** Scores a file, and evaluates the champion on it. Gives the report, and the change that marks the file as seen. */
export async function handleFile(
  file: WatchedFile,
  automation: ActiveAutomation,
  champion: StoredVersion,
  context: CoordinatorContext,
): Promise<{ report: HandledFile; mark: (stored: StoredAutomation) => StoredAutomation }> {
  const steps = new FileSteps(file, automation, champion, context);
  const { report } = steps;
  const earlier = automation.failures[file.key] as StoredAutomation['failures'][string] | undefined;
  let scored = earlier?.scored ?? false;
  let dataset: StoredDataset | undefined;
  let failure: typeof earlier;
  try {
    if (automation.settings.score && !scored) scored = await steps.score().then(() => true);
    dataset = await steps.ingest();
    report.dataset = dataset?.name;
    if (dataset) await steps.evaluate(dataset);
  } catch (thrown) {
    const error = asStepError(thrown, context);
    const tries = (earlier?.tries ?? 0) + 1;
    failure = { tries, scored, final: !mayPass(error, tries) };
    Object.assign(report, { error: error.message, willRetry: !failure.final });
  }

  function mark(stored: StoredAutomation): StoredAutomation {
    const failures = { ...stored.failures };
    if (failure) failures[file.key] = failure;
    else delete failures[file.key];
    const next = {
      ...stored,
      failures,
      handled: [...new Set([...stored.handled, ...(failure ? [] : [file.key])])],
    };
    if (!dataset) return next;
    // Rows that the champion cannot be evaluated on are not learnt from.
    if (failure?.final) return { ...next, spent: [...next.spent, { dataset: dataset.name }] };
    if (failure) return next;
    const source = {
      dataset: dataset.name,
      digest: dataset.digest,
      blob: file.name,
      addedAt: dataset.createdAt,
    };
    return withSource(next, source, report.evaluation?.status === 'worse' ? champion.version : undefined);
  }
  return { report, mark };
}
