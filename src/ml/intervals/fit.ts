import type { Algorithm, Fit, FitRequest } from '../algorithm';
import type { Selection } from '../frame';
import { requireFiniteScores } from '../metrics/evaluate';
import { holdFold, holdOut, predictRows } from '../validation/partition';
import type { IntervalPredictor } from '../predictor';
import { deriveSeed } from '../random';
import { calibrateInterval } from './conformal';

/** Up to this many rows, none can be spared and fits are quick, so every row is held by one of a few folds. */
const MAX_ROWS_TO_CROSS_FIT = 50_000;
const FOLDS = 4;
const HELD = { share: 0.1, fewest: 7_500, most: 30_000 };

/** How many plain fits' time `fitWithInterval` takes. */
export function intervalCost(rows: number): number {
  return rows <= MAX_ROWS_TO_CROSS_FIT ? FOLDS + 1 : 1;
}

export async function fitWithInterval(
  algorithm: Algorithm,
  request: FitRequest,
  coverage: number,
): Promise<Fit & { interval: IntervalPredictor }> {
  const { examples, rows, seed, onProgress } = request;
  const [splitSeed, groupSeed] = [deriveSeed(seed, 201), deriveSeed(seed, 202)];
  const fitOn = (selection: Selection, step: number) =>
    algorithm.fit({
      ...request,
      rows: selection,
      onProgress: onProgress && ((fraction) => onProgress((step + fraction) / intervalCost(rows.length))),
    });
  const residualsOf = ({ predictor }: Fit, held: Selection) => {
    const scores = predictRows(examples, held, predictor);
    requireFiniteScores(scores);
    return scores.map((score, i) => examples.labels[held[i]] - score);
  };

  if (rows.length > MAX_ROWS_TO_CROSS_FIT) {
    const size = Math.min(HELD.most, Math.max(HELD.fewest, HELD.share * rows.length));
    const { fit, held } = holdOut(examples, rows, size / rows.length, splitSeed);
    const model = await fitOn(fit, 0);
    return {
      ...model,
      interval: calibrateInterval(examples, held, residualsOf(model, held), coverage, groupSeed),
    };
  }

  const heldRows = new Uint32Array(rows.length);
  const residuals = new Float64Array(rows.length);
  for (let fold = 0, done = 0; fold < FOLDS; fold++) {
    const { fit, held } = holdFold(examples, rows, FOLDS, fold, splitSeed);
    if (fit.length > 0) residuals.set(residualsOf(await fitOn(fit, fold), held), done);
    heldRows.set(held, done);
    done += held.length;
  }
  const interval = calibrateInterval(examples, heldRows, residuals, coverage, groupSeed);
  return { ...(await fitOn(rows, FOLDS)), interval };
}
