import { z } from 'zod';
import { InvalidInput, quote, TipjarError, Unprocessable } from '../../common/errors';
import { parseRowsJson } from '../../common/json';
import type { Limits } from '../../common/settings';
import type { SourceFile } from '../../data/tables/source-file';
import { findLevel } from '../../data/values/levels';
import { tasks } from '../../ml/task';
import { withCategoryCodes } from '../../model/category-codes';
import { readModelBytes } from '../../model/imports/model-bytes';
import { classProbabilities, invocationRows } from '../../model/invocations';
import type { Model } from '../../model/model';
import { RequestNotes } from '../../model/notes';
import type { Scores } from '../../model/scores';

/** Absolute up to 1, and relative above it. */
const TOLERANCE = 1e-4;

const answerSchema = z.union([z.number(), z.string(), z.boolean(), z.array(z.number())]);
const checkSchema = z.looseObject({ predictions: z.array(answerSchema).min(1) });
type Answer = z.infer<typeof answerSchema>;

/** Scores a body as `invocations` would. `what` names it in a refusal. */
async function scoreBody(
  model: Model,
  body: unknown,
  what: string,
  limits: Limits,
): Promise<{ scores: Scores; notes: RequestNotes }> {
  const notes = new RequestNotes();
  try {
    const rows = withCategoryCodes(invocationRows(body));
    const scores = await model.scoreAsync(rows.bind(model.decoder), 0, rows.length, { notes, limits });
    notes.throwIfFailed();
    return { scores, notes };
  } catch (error) {
    if (!(error instanceof TipjarError)) throw error;
    throw new Unprocessable(`The model, as tipjar reads it, cannot score ${what}. ${error.message}`);
  }
}

/** An MLflow folder's example has no answers, but shows whether the model's inputs were understood. Gives warnings. */
export async function checkExample(model: Model, example: SourceFile, limits: Limits): Promise<string[]> {
  const body = parseRowsJson(await readModelBytes(example, limits), limits);
  const { notes } = await scoreBody(model, body, `its own input example, ${quote(example.name)}`, limits);
  const doubted = (notes.warningGroups() ?? []).filter(({ cause }) => cause !== 'missing');
  return doubted.map(
    ({ field }) =>
      `In the model's own input example, ${quote(field)} has values that the model does not know.`,
  );
}

/** tipjar's answers in the form of the expected ones, which are values, classes or probabilities. */
function answersLike(expected: Answer[], model: Model, scored: Scores): { ours: Answer[]; theirs: Answer[] } {
  const { task, classes = ['0', '1'] } = model.file;
  const scores = [...scored.scores];
  const flat = expected.map((each) => (Array.isArray(each) && each.length === 1 ? each[0] : each));
  if (!tasks[task].hasClasses) return { ours: scores, theirs: flat };
  if (flat.some(Array.isArray)) {
    const [all, width] = [classProbabilities(scored), classes.length];
    return { ours: scores.map((_, row) => [...all.subarray(row * width, (row + 1) * width)]), theirs: flat };
  }
  const labels = flat.map((each) => findLevel(classes, String(each)));
  if (task === 'binary' && flat.some((each, row) => typeof each === 'number' && labels[row] === undefined))
    return { ours: scores, theirs: flat };
  return {
    ours: scores.map((score) => classes[model.outcome(score)]),
    theirs: labels.map((label, row) => label ?? flat[row]),
  };
}

function agree(ours: Answer, theirs: Answer): boolean {
  if (Array.isArray(ours) && Array.isArray(theirs))
    return ours.length === theirs.length && ours.every((each, k) => agree(each, theirs[k]));
  if (typeof ours !== 'number' || typeof theirs !== 'number') return ours === theirs;
  return Math.abs(ours - theirs) <= TOLERANCE * Math.max(1, Math.abs(theirs));
}

/** Refuses a model that does not give the check's `predictions` for its rows. Gives the number of those. */
export async function checkAnswers(model: Model, check: SourceFile, limits: Limits): Promise<number> {
  const parsed = checkSchema.safeParse(parseRowsJson(await readModelBytes(check, limits), limits)).data;
  if (!parsed) {
    throw InvalidInput.about(
      'check',
      'The check must be JSON such as {"dataframe_records": [{"area": 85}], "predictions": [231400.5]}.',
    );
  }
  const { predictions, ...body } = parsed;
  const { ours, theirs } = answersLike(
    predictions,
    model,
    (await scoreBody(model, body, 'the rows of the check', limits)).scores,
  );
  if (ours.length !== theirs.length)
    throw InvalidInput.about('check', `The check has ${ours.length} rows and ${theirs.length} predictions.`);
  const wrong = [...ours.keys()].filter((row) => !agree(ours[row], theirs[row]));
  if (wrong.length === 0) return ours.length;
  const [row] = wrong;
  const message = `The model fails its check in ${wrong.length} of ${ours.length} rows, and was not imported. For row ${row} tipjar answers ${JSON.stringify(ours[row])}, and the check expects ${JSON.stringify(theirs[row]).slice(0, 500)}.`;
  throw new Unprocessable(message, [{ row, field: 'check', message }]);
}
