import { findAlias } from '../../registry/models/alias-book';
import { lastSeasonModel } from '../../model/model-file';
import { columnsReadBy } from '../../model/notations';
import { warningsAbout } from '../../registry/datasets/columns';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { assess, insightsOf } from './assess';
import { findCautions } from './cautions';
import { driftReference } from './drift-reference';
import { fitModel } from './fit-model';
import { lineageOf, refitWarnings } from './lineage';
import { withMovedSplit } from './move-split';
import { decidePromotion, promote } from './promotion';
import { sampleTrainingRows, testModel } from './test-model';
import { measureRowTime } from './row-time';
import { loadTrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';
import type { TrainingResult } from './training-request';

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
  // A model for later rows has since learnt from its test rows.
  const file = plan.time
    ? (await fitModel(plan, data, context, { progress: [0.1, 0.9], searched: version.search })).file
    : await registry.files.model(version);
  const tested = await testModel(file, data, data.test, report);
  const decision = await decidePromotion({ ...plan, target: data.target }, tested, registry, context);
  await context.commit();
  return {
    ...described,
    promotion: decision && (await promote(plan, version.version, decision, registry, context.actor)),
  };
}

export async function train(given: TrainingPlan, context: JobContext): Promise<TrainingResult> {
  const plan = await withMovedSplit(given, context);
  const registry = new Registry(context);
  const earlier = context.wasCommitted
    ? await registry.findPublished(plan.model, context.jobId, context.actor)
    : undefined;
  if (earlier) return resume(earlier, plan, registry, context);

  const started = performance.now();
  const data = await loadTrainingData(plan, context, (fraction) =>
    context.progress(0.1 * fraction, 'Loading the rows'),
  );
  const loaded = performance.now();
  const isRefitted = plan.time !== undefined && data.test.length > 0;
  const fitted = await fitModel(plan, data, context, { progress: [0.1, isRefitted ? 0.5 : 0.9] });
  const kept = isRefitted
    ? await fitModel(plan, await data.withTestRows(), context, {
        progress: [0.5, 0.9],
        searched: fitted.trained.search,
      })
    : fitted;
  const timings = {
    loadSeconds: Math.round(loaded - started) / 1000,
    fitSeconds: Math.round(performance.now() - loaded) / 1000,
    rowMicroseconds: measureRowTime(kept.file, kept.data),
  };

  const testing = (): Promise<void> => context.progress(0.95, 'Testing');
  const tested = await testModel(fitted.file, data, data.test, (fraction) =>
    context.progress(0.9 + 0.05 * fraction, 'Testing'),
  );
  const onTraining = await testModel(fitted.file, data, sampleTrainingRows(data), testing);
  const naive = lastSeasonModel(fitted.file);
  const assessment = assess(
    fitted.file,
    data,
    tested,
    onTraining,
    naive && (await testModel(naive, data, data.test, testing)),
  );
  const decision = await decidePromotion({ ...plan, target: data.target }, tested, registry, context);

  await context.progress(0.97, 'Saving');
  const { file, trained } = kept;
  const lineage = lineageOf(plan, data, kept);
  const { params, search, members, objectiveHistory, converged } = trained;
  const cautions = findCautions(plan, data, assessment.facts.metrics);
  const facts = {
    ...assessment.facts,
    ...lineage,
    distribution: driftReference(file, kept.data, tested, onTraining),
    job: context.jobId,
    members: members?.map((member) => ({ ...member, weight: Number(member.weight.toFixed(3)) })),
    params,
    search,
    objectiveHistory,
    converged,
    timings,
    warnings: [
      ...(file.notices ?? []),
      ...warningsAbout(plan.dataset, columnsReadBy(file)),
      ...plan.warnings,
      ...data.warnings,
      ...trained.warnings,
      ...cautions,
      ...refitWarnings(lineage),
    ],
  };
  const insights = insightsOf(trained, kept.data);
  const version = await registry.publish(
    { ...assessment, file, facts, insights },
    () => context.commit(),
    context.actor,
  );
  return {
    ...registry.describe(version),
    promotion: decision && (await promote(plan, version.version, decision, registry, context.actor)),
  };
}
