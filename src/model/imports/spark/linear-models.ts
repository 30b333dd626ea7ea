import { z } from 'zod';
import { predictorOf, type CategoryTerm, type NumberTerm, type Sum } from '../../../ml/predictor';
import { lossOf } from '../../../ml/losses';
import type { Task } from '../../../ml/task';
import type { BoundSlot } from './bind-features';
import { matrix, vector } from './linear-algebra';
import { type ModelStage, type SavedModel } from './model-stage';
import { everyValue, flatten, splitSteps } from './tree-builder';

/** Sums the slots of each feature into one term. A step function of a number becomes a small tree. */
function foldLinear(intercept: number, weights: number[], slots: BoundSlot[]): Sum {
  const predictor: Sum = { intercept, terms: [], trees: [] };
  const numbers = new Map<number, NumberTerm>();
  const categories = new Map<number, CategoryTerm>();
  slots.forEach((slot, position) => {
    const { feature } = slot;
    // Where Spark has no answer, the slot adds nothing.
    const added = (x: number): number => weights[position] * slot.at(x) || 0;
    if (slot.kind === 'line') {
      const term = numbers.get(feature) ?? { kind: 'number', feature, coefficient: 0, fill: 0, mean: 0 };
      term.coefficient += weights[position] * slot.slope;
      term.fill = slot.average ?? term.fill;
      term.mean = term.coefficient * term.fill;
      predictor.intercept += added(0);
      numbers.set(feature, term);
    } else if (slot.kind === 'category') {
      const term = categories.get(feature) ?? emptyCategoryTerm(feature, slot.levelCount);
      for (let level = 0; level < slot.levelCount; level++) term.coefficients[level] += added(level);
      term.missing += added(NaN);
      categories.set(feature, term);
    } else {
      const steps = { feature, cuts: slot.cuts, outcomeAt: added };
      predictor.trees.push(flatten(splitSteps(steps, everyValue, (value) => ({ value, weight: 1 }))));
    }
  });
  predictor.terms = [...numbers.values(), ...categories.values()].sort((a, b) => a.feature - b.feature);
  return predictor;
}

function emptyCategoryTerm(feature: number, levelCount: number): CategoryTerm {
  return {
    kind: 'category',
    feature,
    coefficients: new Array<number>(levelCount).fill(0),
    missing: 0,
    mean: 0,
  };
}

/** `rows` holds the weights of each of the model's sums. */
function linearModel(task: Task, intercepts: number[], rows: number[][]): SavedModel {
  return {
    task,
    width: rows[0].length,
    fold: (slots) =>
      predictorOf(
        lossOf({ task }).link,
        rows.map((weights, k) => foldLinear(intercepts[k], weights, slots)),
      ),
  };
}

export const linearRegression: ModelStage = {
  algorithm: 'linear-regression',
  async read(stage) {
    const { intercept, coefficients } = await stage.data({ intercept: z.number(), coefficients: vector });
    return linearModel('regression', [intercept], [coefficients]);
  },
};

export const logisticRegression: ModelStage = {
  algorithm: 'logistic-regression',
  async read(stage) {
    const { numClasses } = await stage.data({ numClasses: z.int() });
    const data = await stage.data({
      interceptVector: vector,
      coefficientMatrix: matrix,
      isMultinomial: z.boolean(),
    });
    const { interceptVector: intercepts, coefficientMatrix: rows } = data;
    const expected = data.isMultinomial ? Math.max(2, numClasses) : 1;
    if (rows.length !== expected || intercepts.length !== expected) {
      throw stage.refuse(`its coefficients are not those of ${Math.max(2, numClasses)} classes`);
    }
    if (expected !== 2) return linearModel(expected === 1 ? 'binary' : 'multiclass', intercepts, rows);
    // A softmax over two classes is the logistic function of their difference.
    const differences = rows[1].map((weight, i) => weight - rows[0][i]);
    return linearModel('binary', [intercepts[1] - intercepts[0]], [differences]);
  },
};
