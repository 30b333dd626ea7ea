import { loadColumns } from '../inputs/column-loader';
import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { Unprocessable, quote } from '../../common/errors';
import { gather, type Column, type Selection } from '../../ml/frame';
import { evaluationCurves } from '../../ml/metrics';
import { EvaluationStore } from '../../registry/evaluations/evaluation-store';
import { Registry } from '../../registry/models/registry';
import type { Baseline, StoredVersion, TestMetrics } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { Model } from '../../model/model';
import { exposureOf, lastSeasonModel, type ModelFile } from '../../model/model-file';
import { RequestNotes, silentNotes } from '../../model/notes';
import type { Evaluation } from '../../registry/evaluations/evaluation';
import { checkAgainstTest } from './against-test';
import { groupRequests, toLabels, unexposedWarnings, type Groups } from './groups';
import { scoreDataset } from './score-dataset';
import { MAX_SEGMENTS, segmentMetrics } from './segments';
import { testMetrics, type Tested } from './test-metrics';
import { tasks } from '../../ml/task';
import { metricScores } from '../../model/scores';

export interface EvaluationInput {
  model: string;
  version: string;
  dataset: StoredDataset;
  threshold?: number;
  /** The columns by which to give segments. */
  by?: string[];
  checkAgainstTest?: boolean;
}

async function loadLabels(
  file: ModelFile,
  dataset: StoredDataset,
  context: JobContext,
): Promise<{ labels: Column; groups: Groups }> {
  const label = {
    column: requireColumn(dataset, file.target, 'dataset'),
    asCategory: tasks[file.task].hasClasses,
  };
  const { baseline, segment } = groupRequests(dataset, file.target);
  const exposureName = exposureOf(file);
  const exposure =
    exposureName === undefined
      ? undefined
      : { column: requireColumn(dataset, exposureName, 'dataset'), asCategory: false };
  const requests = [label, baseline, exposure, segment].filter((request) => request !== undefined);
  const loaded = await loadColumns(dataset, requests, context, (fraction) =>
    context.progress(0.1 * fraction, 'Loading the rows'),
  );
  return {
    labels: toLabels(loaded[0], file.classes ?? ['0', '1']),
    groups: {
      baseline: baseline && loaded[1],
      exposure: exposure && loaded[requests.indexOf(exposure)],
      segment: segment && { ...loaded[loaded.length - 1], value: segment.value },
    },
  };
}

function labelledRows(labels: Column): Selection {
  const rows = new Uint32Array(labels.length);
  let length = 0;
  for (let row = 0; row < labels.length; row++) if (!Number.isNaN(labels[row])) rows[length++] = row;
  return rows.subarray(0, length);
}

/** A model's figures on the labelled rows of a dataset. */
export async function evaluateModel(
  file: ModelFile,
  dataset: StoredDataset,
  context: JobContext,
  {
    threshold,
    baseline,
    by,
    against,
  }: Pick<EvaluationInput, 'threshold' | 'by'> & { baseline?: Baseline; against?: StoredVersion } = {},
): Promise<Omit<Evaluation, 'model' | 'version' | 'dataset'>> {
  const { labels, groups } = await loadLabels(file, dataset, context);
  const labelled = labelledRows(labels);
  const { exposure } = groups;
  const exposed = exposure ? labelled.filter((row) => exposure.values[row] > 0) : labelled;
  const unlabelled = `${quote(file.target)} is missing or not a value that the model predicts`;
  if (exposed.length === 0) throw new Unprocessable(`In every row of "${dataset.name}", ${unlabelled}.`);

  const notes = new RequestNotes(5);
  const onProgress = (fraction: number): Promise<void> => context.progress(0.1 + 0.8 * fraction, 'Scoring');
  const model = new Model(file);
  let scores = await scoreDataset(model, dataset, exposed, { context, notes, onProgress });
  const rows = exposed.filter((_, i) => !Number.isNaN(scores.scores[i]));
  const unreadableRows = exposed.length - rows.length;
  if (unreadableRows > rows.length) notes.throwIfFailed();
  if (unreadableRows > 0)
    scores = await scoreDataset(model, dataset, rows, { context, notes: silentNotes, onProgress });
  const tested = { ...scores, rows, labels: gather(labels, rows) };

  const naive = baseline && lastSeasonModel(file);
  const lastSeason =
    naive &&
    (await scoreDataset(new Model(naive), dataset, rows, {
      context,
      notes: silentNotes,
      onProgress: () => onProgress(1),
    }));

  const warnings = new Set(notes.warnings(file.notices).map(({ message }) => message));
  if (unreadableRows > 0)
    warnings.add(
      `${unreadableRows} of ${exposed.length} rows are left out because they cannot be read. ${notes.describeFailure()}`,
    );
  for (const warning of exposure ? unexposedWarnings(labelled.length - exposed.length, exposure) : [])
    warnings.add(warning);
  if (labelled.length < labels.length)
    warnings.add(`${labels.length - labelled.length} rows are left out because ${unlabelled}.`);
  const measure = (part: Tested, places?: Selection): TestMetrics => {
    const naiveScores = lastSeason && (places ? gather(lastSeason.scores, places) : lastSeason.scores);
    return testMetrics(
      { ...file, threshold: threshold ?? file.threshold },
      part,
      groups,
      naiveScores ?? baseline,
    );
  };
  const requests = by?.map((name) => ({ column: requireColumn(dataset, name, 'by'), asCategory: true }));
  const segmented =
    requests &&
    segmentMetrics(tested, await loadColumns(dataset, requests, context, () => onProgress(1)), measure);
  if (segmented && segmented.count > MAX_SEGMENTS)
    warnings.add(`There are ${segmented.count} segments, of which the ${MAX_SEGMENTS} commonest are given.`);
  const metrics = measure(tested);
  return {
    metrics,
    ...(against && (await checkAgainstTest(against, tested, metrics, context))),
    segments: segmented?.segments,
    curves: evaluationCurves(file.task, tested.labels, metricScores(tested)),
    unreadableRows,
    warnings: [...warnings],
  };
}

export async function evaluateVersion(
  { model, version, dataset, threshold, by, checkAgainstTest }: EvaluationInput,
  context: JobContext,
): Promise<Evaluation> {
  const registry = new Registry(context);
  const manifest = await registry.requireVersion(model, version);
  const file = await registry.files.model(manifest);
  const evaluation = await evaluateModel(file, dataset, context, {
    threshold,
    by,
    baseline: manifest.baseline,
    against: checkAgainstTest ? manifest : undefined,
  });
  if (manifest.dataset?.digest === dataset.digest)
    evaluation.warnings.push('The version was trained on this dataset, so these figures flatter it.');
  const result = { model, version, dataset: { name: dataset.name, digest: dataset.digest }, ...evaluation };
  await context.commit();
  await new EvaluationStore(context.store).save(context.jobId, result);
  return result;
}
