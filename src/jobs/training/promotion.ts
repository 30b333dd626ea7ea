import { Corrupt, InvalidInput, NotFound, Stale } from '../../common/errors';
import { scoreDataset } from '../evaluations/score-dataset';
import type { Tested } from '../evaluations/test-metrics';
import { gather, gatherScores } from '../../ml/frame';
import { higherIsBetter, primaryMetric } from '../../ml/metrics';
import { classNamesOf, compareModels, type ModelComparison } from '../../ml/metrics/compare-models';
import { tasks } from '../../ml/task';
import { etagOf, findAlias, setAlias, type Alias } from '../../registry/models/alias-book';
import type { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { Model } from '../../model/model';
import { RequestNotes } from '../../model/notes';
import type { Promotion } from './training-request';
import type { TrainingPlan } from './training-plan';
import { metricScores } from '../../model/scores';
import { findUnseenRows } from './unseen-rows';

/** With fewer, the interval cannot be trusted. */
const MIN_ROWS = 10;
/** A smaller share of the champion's score is no improvement, however steady. */
const MIN_GAIN = 1e-4;

/** Whether a new version should become champion, and the alias as it was when that was decided. */
export interface PromotionDecision extends Promotion {
  alias?: Alias;
}

function judge({ score: championScore, candidateScore: score, ...comparison }: ModelComparison): Promotion {
  const { metric, rows, difference, interval } = comparison;
  const [gain, ...ends] = [difference, ...interval].map((value) => (higherIsBetter(metric) ? value : -value));
  const promoted = Math.min(...ends) > 0 && gain > MIN_GAIN * Math.abs(championScore);
  const verdict = promoted
    ? "better than the champion's"
    : gain > 0
      ? "too close to the champion's to tell from chance"
      : "not better than the champion's";
  return {
    promoted,
    reason: `Its ${metric} on ${rows} test rows is ${verdict}.`,
    score,
    championScore,
    ...comparison,
  };
}

async function compare(
  champion: StoredVersion,
  plan: TrainingPlan,
  tested: Tested,
  registry: Registry,
  context: JobContext,
): Promise<Promotion> {
  const { task, column, classes } = plan.target;
  const { hasClasses } = tasks[task];
  if (tasks[champion.task].hasClasses !== hasClasses || champion.target !== column.name) {
    return {
      promoted: false,
      reason: `The champion predicts "${champion.target}" in another way, so the two cannot be compared.`,
    };
  }
  const { places, caveat } = await findUnseenRows(champion, plan, tested.rows, context);
  if (places.length < MIN_ROWS) {
    return {
      promoted: false,
      rows: places.length,
      reason: `Only ${places.length} of the ${tested.rows.length} test rows are new to the champion, and a comparison needs ${MIN_ROWS}. Train on more new rows, or promote with "always".`,
    };
  }
  const notes = new RequestNotes();
  const onProgress = (): Promise<void> => context.progress(0.95, 'Testing the champion');
  const championScores = await scoreDataset(
    new Model(await registry.files.model(champion)),
    plan.dataset,
    places.map((place) => tested.rows[place]),
    { context, notes, onProgress },
  );
  notes.throwIfFailed();

  const [labels, scores, names] = [
    gather(tested.labels, places),
    metricScores(tested),
    classNamesOf({ classes }),
  ];
  const comparison = compareModels(
    hasClasses ? Array.from(labels, (label) => names[label]) : labels,
    { task: champion.task, classes: champion.classes, scores: metricScores(championScores) },
    { task, classes, scores: gatherScores(scores, scores.length / tested.rows.length, places) },
    plan.fit.loss,
  );
  if (!comparison)
    return {
      promoted: false,
      reason: `The test rows give no ${primaryMetric(task, plan.fit.loss)} to compare.`,
    };
  const promotion = judge(comparison);
  return caveat ? { ...promotion, reason: `${promotion.reason} ${caveat}` } : promotion;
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
  actor: string,
): Promise<Promotion> {
  if (!promotion.promoted) return promotion;
  try {
    await registry.changeAliases(
      plan.model,
      (book) => {
        const current = findAlias(book, 'champion');
        const moved = (current && etagOf(current)) !== (alias && etagOf(alias));
        if (plan.promote === 'if-better' && moved)
          throw new Stale('The champion changed while this version was being tested.');
        return setAlias(book, 'champion', { version });
      },
      { actor, reason: promotion.reason },
    );
    return promotion;
  } catch (error) {
    if (!(error instanceof Stale)) throw error;
    return { ...promotion, promoted: false, reason: error.message };
  }
}
