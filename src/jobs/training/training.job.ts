import { fitBaseline } from '../evaluations/groups';
import { testMetrics, type Tested } from '../evaluations/test-metrics';
import { gather, gatherScores, scoreWidth } from '../../ml/frame';
import { evaluationCurves } from '../../ml/metrics';
import { trainModel, type Trained } from '../../ml/training/train';
import { findAlias } from '../../registry/models/alias-book';
import { Registry, type VersionDraft } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { requireRowRules } from '../../data/recipes/rules';
import { MODEL_FORMAT_VERSION, type ModelFile } from '../../model/model-file';
import { decidePromotion, promote } from './promotion';
import { effectiveSplit, testSetOf } from './split-rows';
import { spreadSample, testModel, trainingDistribution } from './test-model';
import { loadTrainingData, type TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';
import type { TrainingResult } from './training-request';
import { spreadTrials } from './trial.job';
import { requireRecipe } from '../../data/recipes/recipes';
import { tasks } from '../../ml/task';
import { metricScores } from '../../model/scores';
import type { Target } from './target';

const GENERATED_NOTICE =
  'This model was trained on generated data, so its answers say nothing about real trips.';
/** Kept with a version, for the leaderboard's intervals. */
const MAX_STORED_SCORES = 250_000;

/** A dataset that was not cleaned may hold values below its recipe's floor, and then the floor does not hold. */
function floorOf(recipe: string, { task, column }: Target): number | undefined {
  const floor = tasks[task].hasClasses ? undefined : requireRecipe(recipe).floors?.get(column.name);
  return floor !== undefined && (column.min ?? floor) >= floor ? floor : undefined;
}

function toModelFile(
  { dataset, threshold }: TrainingPlan,
  { target, examples: { features } }: TrainingData,
  trained: Trained,
): ModelFile {
  const { derivations } = requireRowRules(dataset.recipe);
  return {
    format: 'tipjar-model',
    formatVersion: MODEL_FORMAT_VERSION,
    recipe: dataset.recipe,
    algorithm: trained.algorithm,
    task: target.task,
    target: target.column.name,
    classes: target.classes,
    threshold,
    floor: floorOf(dataset.recipe, target),
    features: features.map((feature) => ({ ...feature, derivedFrom: derivations.get(feature.name)?.from })),
    predictor: trained.predictor,
    interval: trained.interval,
    notices: dataset.generated ? [GENERATED_NOTICE] : undefined,
  };
}

function assess(
  file: ModelFile,
  data: TrainingData,
  tested: Tested,
): Pick<VersionDraft, 'report' | 'testScores'> & {
  facts: Pick<VersionDraft['facts'], 'metrics' | 'baseline' | 'distribution'>;
} {
  const { examples, training, groups } = data;
  const baseline = fitBaseline(examples, training, groups.baseline);
  const facts = {
    metrics: testMetrics(file, tested, groups, baseline),
    baseline,
    distribution: trainingDistribution(file, examples, training),
  };
  if (tested.rows.length === 0) return { facts };
  const [scores, width] = [metricScores(tested), scoreWidth(examples)];
  const stored = spreadSample(tested.rows.length, Math.floor(MAX_STORED_SCORES / width));
  return {
    facts,
    report: { curves: evaluationCurves(file.task, tested.labels, scores) },
    testScores: { labels: gather(tested.labels, stored), scores: gatherScores(scores, width, stored) },
  };
}

/** Finishes a training whose earlier attempt died between publishing its version and reporting it. */
async function resume(
  version: StoredVersion,
  plan: TrainingPlan,
  registry: Registry,
  context: JobContext,
): Promise<TrainingResult> {
  const described = registry.describe(version);
  if (plan.promote === 'never') return described;
  if (findAlias((await registry.index(plan.model)).book, 'champion')?.target.version === version.version) {
    return {
      ...described,
      promotion: { promoted: true, reason: 'It was promoted before the job was interrupted.' },
    };
  }
  const report = (): Promise<void> => context.progress(0.9, 'Testing');
  const { examples, target, test } = await loadTrainingData(plan, context, report);
  const tested = await testModel(await registry.files.model(version), examples, test, report);
  const decision = await decidePromotion({ ...plan, target }, tested, registry, context);
  await context.commit();
  return { ...described, promotion: decision && (await promote(plan, version.version, decision, registry)) };
}

export async function train(plan: TrainingPlan, context: JobContext): Promise<TrainingResult> {
  const registry = new Registry(context);
  const earlier =
    context.attempt > 1
      ? await registry.findWhere(plan.model, ({ job }) => job === context.jobId)
      : undefined;
  if (earlier) return resume(earlier, plan, registry, context);

  const started = performance.now();
  const data = await loadTrainingData(plan, context, (fraction) =>
    context.progress(0.1 * fraction, 'Loading the rows'),
  );
  const loaded = performance.now();
  const trained = await trainModel({
    examples: data.examples,
    rows: data.training,
    plan: plan.fit,
    threads: context.settings.threads,
    onProgress: (fraction, message) => context.progress(0.1 + 0.8 * fraction, message),
    runTrials: spreadTrials(plan, context),
  });
  const timings = {
    loadSeconds: Math.round(loaded - started) / 1000,
    fitSeconds: Math.round(performance.now() - loaded) / 1000,
  };

  const file = toModelFile(plan, data, trained);
  const tested = await testModel(file, data.examples, data.test, (fraction) =>
    context.progress(0.9 + 0.05 * fraction, 'Testing'),
  );
  const assessment = assess(file, data, tested);
  const decision = await decidePromotion({ ...plan, target: data.target }, tested, registry, context);

  await context.progress(0.97, 'Saving');
  const { name, digest, generated, rows } = plan.dataset;
  const { params, search, objectiveHistory, converged } = trained;
  const facts = {
    ...assessment.facts,
    model: plan.model,
    job: context.jobId,
    dataset: { name, digest, generated, rows: rows.kept },
    split: {
      ...effectiveSplit(plan.split),
      trainingRows: data.training.length,
      testRows: data.test.length,
      testSet: testSetOf(plan),
    },
    params,
    search,
    objectiveHistory,
    converged,
    timings,
    warnings: [...(file.notices ?? []), ...plan.warnings, ...data.warnings, ...trained.warnings],
  };
  const version = await registry.publish({ ...assessment, file, facts }, () => context.commit());
  return {
    ...registry.describe(version),
    promotion: decision && (await promote(plan, version.version, decision, registry)),
  };
}
