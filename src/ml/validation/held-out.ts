import type { Fit, FitRequest, Validation } from '../algorithm';
import { scoreWidth, type Selection } from '../frame';
import { deriveSeed } from '../random';
import { forwardHoldouts, holdFold, holdOut, predictRows } from './partition';

/** Up to this many rows, none can be spared and fits are quick, so every row is held by one of a few folds. */
export const MAX_ROWS_TO_CROSS_FIT = 50_000;
const FOLDS = 4;

/** How many of a larger table's rows are kept from its one fit. */
export const rowsToHold = (rows: number): number => Math.min(30_000, Math.max(7_500, rows / 10));

/** A fit whose algorithm and parameters are already chosen. */
export type Fitter = (request: Omit<FitRequest, 'params'>) => Promise<Fit>;

/** How many plain fits' time `fitWithValidation` takes. */
export function validationCost(rows: number): number {
  return rows <= MAX_ROWS_TO_CROSS_FIT ? FOLDS + 1 : 1;
}

/** A fit, with scores of training rows that their model did not learn from. Intervals and thresholds come from those. */
export async function fitWithValidation(
  fitter: Fitter,
  request: Omit<FitRequest, 'params'>,
): Promise<Fit & { validation: Validation }> {
  const { examples, rows, seed, onProgress } = request;
  const splitSeed = deriveSeed(seed, 201);
  const steps = examples.times ? FOLDS + 1 : validationCost(rows.length);
  const fitOn = (selection: Selection, step: number) =>
    fitter({
      ...request,
      rows: selection,
      isFinal: request.isFinal && step === steps - 1,
      onProgress: onProgress && ((fraction) => onProgress((step + fraction) / steps)),
    });

  if (rows.length > MAX_ROWS_TO_CROSS_FIT && !examples.times) {
    const { fit, held } = holdOut(examples, rows, rowsToHold(rows.length) / rows.length, splitSeed);
    const model = await fitOn(fit, 0);
    return { ...model, validation: { rows: held, scores: predictRows(examples, held, model.predictor) } };
  }

  const holdouts = examples.times
    ? forwardHoldouts(examples, rows)
    : Array.from({ length: FOLDS }, (_, fold) => holdFold(examples, rows, FOLDS, fold, splitSeed));
  const count = holdouts.reduce((sum, { held }) => sum + held.length, 0);
  const width = scoreWidth(examples);
  const validation = { rows: new Uint32Array(count), scores: new Float64Array(count * width) };
  let done = 0;
  for (const [fold, { fit, held }] of holdouts.entries()) {
    if (fit.length > 0)
      validation.scores.set(predictRows(examples, held, (await fitOn(fit, fold)).predictor), done * width);
    validation.rows.set(held, done);
    done += held.length;
  }
  return { ...(await fitOn(rows, FOLDS)), validation };
}
