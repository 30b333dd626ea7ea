import { trainModel } from '../../ml/training/train';
import { findAlias } from '../../registry/models/alias-book';
import { withNotations } from '../../model/notations';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { assess, insightsOf } from './assess';
import { findCautions } from './cautions';
import { describeColumns } from './describe-columns';
import { decidePromotion, promote } from './promotion';
import { effectiveSplit, testSetOf } from './split-rows';
import { sampleTrainingRows, testModel } from './test-model';
import { toModelFile } from './to-model-file';
import { loadTrainingData, type TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';
import type { TrainingResult } from './training-request';
import { spreadTrials } from './trial.job';

function lineageOf(plan: TrainingPlan, data: TrainingData) {
  const { name, digest, generated, rows } = plan.dataset;
  return {
    model: plan.model,
    dataset: { name, digest, generated, rows: rows.kept },
    split: {
      ...effectiveSplit(plan.split),
      trainingRows: data.training.length,
      testRows: data.test.length,
      testSet: testSetOf(plan, data.keepsCopiesTogether),
    },
    request: plan.request && { ...plan.request },
    weight: plan.weight,
    classWeights: plan.classWeights,
    columns: describeColumns(plan, data),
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
  const data = await loadTrainingData(plan, context, report);
  const tested = await testModel(await registry.files.model(version), data, data.test, report);
  const decision = await decidePromotion({ ...plan, target: data.target }, tested, registry, context);
  await context.commit();
  return { ...described, promotion: decision && (await promote(plan, version.version, decision, registry)) };
}

export async function train(plan: TrainingPlan, context: JobContext): Promise<TrainingResult> {
  const registry = new Registry(context);
  const earlier = context.wasCommitted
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

  const file = withNotations(toModelFile(plan, data, trained), plan.dataset.columns);
  const tested = await testModel(file, data, data.test, (fraction) =>
    context.progress(0.9 + 0.05 * fraction, 'Testing'),
  );
  const onTraining = await testModel(file, data, sampleTrainingRows(data), () =>
    context.progress(0.95, 'Testing'),
  );
  const assessment = assess(file, data, tested, onTraining);
  const decision = await decidePromotion({ ...plan, target: data.target }, tested, registry, context);

  await context.progress(0.97, 'Saving');
  const { params, search, members, objectiveHistory, converged } = trained;
  const cautions = findCautions(plan, data, assessment.facts.metrics);
  const facts = {
    ...assessment.facts,
    ...lineageOf(plan, data),
    job: context.jobId,
    members: members?.map((member) => ({ ...member, weight: Number(member.weight.toFixed(3)) })),
    params,
    search,
    objectiveHistory,
    converged,
    timings,
    warnings: [...(file.notices ?? []), ...plan.warnings, ...data.warnings, ...trained.warnings, ...cautions],
  };
  const insights = insightsOf(trained, data);
  const version = await registry.publish({ ...assessment, file, facts, insights }, () => context.commit());
  return {
    ...registry.describe(version),
    promotion: decision && (await promote(plan, version.version, decision, registry)),
  };
}
