import { Corrupt, InvalidInput, NotFound, Stale } from '../../common/errors';
import { scoreDataset } from '../evaluations/score-dataset';
import type { Tested } from '../evaluations/test-metrics';
import { evaluate, higherIsBetter, primaryMetric } from '../../ml/metrics';
import { etagOf, findAlias, setAlias, type Alias } from '../../registry/models/alias-book';
import type { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { Model } from '../../model/model';
import { RequestNotes } from '../../model/notes';
import type { Promotion } from './training-request';
import type { TrainingPlan } from './training-plan';
import { metricScores } from '../../model/scores';

/** Whether a new version should become champion, and the alias as it was when that was decided. */
export interface PromotionDecision extends Promotion {
  alias?: Alias;
}

async function compare(
  champion: StoredVersion,
  plan: TrainingPlan,
  tested: Tested,
  registry: Registry,
  context: JobContext,
): Promise<Promotion> {
  const { task, column, classes } = plan.target;
  if (
    champion.task !== task ||
    champion.target !== column.name ||
    String(champion.classes) !== String(classes)
  ) {
    return {
      promoted: false,
      reason: `The champion predicts "${champion.target}" in another way, so the two cannot be compared.`,
    };
  }
  const notes = new RequestNotes();
  const onProgress = (): Promise<void> => context.progress(0.95, 'Testing the champion');
  const championScores = await scoreDataset(
    new Model(await registry.files.model(champion)),
    plan.dataset,
    tested.rows,
    { context, notes, onProgress },
  );
  notes.throwIfFailed();

  const metric = primaryMetric(task, plan.fit.loss);
  const [score, championScore] = [tested, championScores].map(
    (side) => evaluate(task, tested.labels, metricScores(side), { loss: plan.fit.loss })[metric] ?? undefined,
  );
  if (score === undefined || championScore === undefined)
    return { promoted: false, reason: `The test rows give no ${metric} to compare.` };
  const promoted = higherIsBetter(metric) ? score > championScore : score < championScore;
  return {
    promoted,
    reason: `Its ${metric} on the test rows is ${promoted ? '' : 'not '}better than the champion's.`,
    metric,
    score,
    championScore,
  };
}

export async function decidePromotion(
  plan: TrainingPlan,
  tested: Tested,
  registry: Registry,
  context: JobContext,
): Promise<PromotionDecision | undefined> {
  if (plan.promote === 'never') return undefined;
  const alias = findAlias((await registry.index(plan.model)).book, 'champion');
  const facts = { alias, champion: alias?.target.version };
  if (plan.promote === 'always')
    return { ...facts, promoted: true, reason: 'The training asked to be promoted always.' };
  if (!alias) return { promoted: true, reason: 'There was no champion.' };
  if (tested.rows.length === 0)
    return { ...facts, promoted: false, reason: 'There are no test rows to compare on.' };
  try {
    return {
      ...facts,
      ...(await compare(
        await registry.requireVersion(plan.model, facts.champion),
        plan,
        tested,
        registry,
        context,
      )),
    };
  } catch (error) {
    if (!(error instanceof InvalidInput || error instanceof Corrupt || error instanceof NotFound))
      throw error;
    return {
      ...facts,
      promoted: false,
      reason: `The champion cannot score these test rows. ${error.message}`,
    };
  }
}

/** A version that won against one champion does not replace another that has taken its place since. */
export async function promote(
  plan: TrainingPlan,
  version: string,
  { alias, ...promotion }: PromotionDecision,
  registry: Registry,
): Promise<Promotion> {
  if (!promotion.promoted) return promotion;
  try {
    await registry.changeAliases(plan.model, (book) => {
      const current = findAlias(book, 'champion');
      const moved = (current && etagOf(current)) !== (alias && etagOf(alias));
      if (plan.promote === 'if-better' && moved)
        throw new Stale('The champion changed while this version was being tested.');
      return setAlias(book, 'champion', { version });
    });
    return promotion;
  } catch (error) {
    if (!(error instanceof Stale)) throw error;
    return { ...promotion, promoted: false, reason: error.message };
  }
}
