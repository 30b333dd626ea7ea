import type { Labelled, Selection } from '../../frame';
import { lossFor } from '../../losses';
import type { Baseline, LabelSummary } from '../../losses/loss';
import type { LossSpec } from '../../task';

/** How labels and scores become the whole numbers that histograms add. */
export interface Objective extends Baseline {
  loss: LossSpec;
  labelScale: number;
  maxGradient: number;
  /** Whether every row's hessian is 1, before its weight. */
  constantHessian: boolean;
  /** Whether rows have weights. A hessian then counts no rows. */
  weighted: boolean;
  /** The whole number that stands for a residual of 1. */
  residualUnit: number;
  hessianUnit: number;
  /** Losses are rounded to multiples of its inverse. */
  lossUnit: number;
}

function summarize({ labels, weights }: Labelled, rows: Selection): LabelSummary & { maxWeight: number } {
  let [totalWeight, maxWeight] = weights ? [0, 1] : [rows.length, 1];
  for (let i = 0; weights && i < rows.length; i++) {
    totalWeight += weights[rows[i]];
    maxWeight = Math.max(maxWeight, weights[rows[i]]);
  }
  let mean = 0;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < rows.length; i++) {
    const label = labels[rows[i]];
    mean += (label / totalWeight) * (weights ? weights[rows[i]] : 1);
    if (label < low) low = label;
    if (label > high) high = label;
  }
  return { mean: Math.min(Math.max(mean, low), high), low, high, maxWeight };
}

export function chooseObjective(examples: Labelled, rows: Selection, loss: LossSpec): Objective {
  const summary = summarize(examples, rows);
  const baseline = lossFor(loss).baseline(examples, rows, summary);
  const weighted = examples.weights !== undefined;
  // A weighted residual must fit 32 bits, and a sum over all the rows 53.
  const rowBits = Math.ceil(Math.log2(rows.length));
  const weightRoom = 2 ** Math.ceil(Math.log2(summary.maxWeight));
  const { labelScale = baseline.scale, maxGradient = 4 } = baseline;
  return {
    ...baseline,
    loss,
    labelScale,
    maxGradient,
    constantHessian: baseline.hessianUnit === undefined,
    weighted,
    residualUnit: 2 ** Math.min(28, 52 - rowBits) / maxGradient / weightRoom,
    // An average row's weighted hessian stays below 2^17, which is what a shard's bins have room for.
    hessianUnit: (baseline.hessianUnit ?? (weighted ? 2 ** 15 : 1)) / weightRoom,
    lossUnit: 2 ** (48 - rowBits),
  };
}

/** Rounds so that sums of losses are exact, and so the same for any number of threads. */
export function roundLoss({ lossUnit }: Objective, loss: number): number {
  return Math.round(loss * lossUnit) / lossUnit;
}
