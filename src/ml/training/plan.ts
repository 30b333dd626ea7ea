import { InvalidInput, quoteAll, Unprocessable } from '../../common/errors';
import type { Algorithm } from '../algorithm';
import { algorithms, requireAlgorithm } from '../algorithms/index';
import { tasks, type LossSpec, type Task } from '../task';
import { metricNamesOf } from '../metrics/metrics';
import { checkParams } from '../params';
import type { GridSearch, Search } from '../search/spec';
import type { Learner } from '../features/engineer';
import type { ThresholdMetric } from '../metrics/threshold';

/** What to train. */
export interface Plan {
  algorithm?: string;
  params: Record<string, unknown>;
  search?: Search;
  /** Absent for the task's own. */
  loss?: LossSpec;
  /** Whether some feature is monotone. */
  isConstrained?: boolean;
  /** Ascending. */
  quantiles?: number[];
  /** The coverage of a prediction interval. */
  interval?: number;
  /** The probability above which class 1 is predicted, for a search whose metric counts classes. */
  threshold?: number;
  /** Chooses the threshold that is best for this metric, on validation rows. */
  thresholdMetric?: ThresholdMetric;
  seed: number;
}

function refuse(field: string, message: string): never {
  throw new InvalidInput(message, [{ field, message }]);
}

/** The field of a plan that an algorithm cannot honour, if there is one. */
function unmetField(algorithm: Algorithm, { loss, isConstrained }: Plan): 'loss' | 'monotone' | undefined {
  if (loss && !algorithm.losses?.includes(loss.name)) return 'loss';
  return isConstrained && !algorithm.monotone ? 'monotone' : undefined;
}

function algorithmsFor(task: Task, plan: Plan): Algorithm[] {
  return algorithms.filter((algorithm) => algorithm.tasks.includes(task) && !unmetField(algorithm, plan));
}

/** Series are fitted by absolute error where the algorithm can, since their odd days are far out. */
export const seriesLossOf = (plan: Plan, task: Task): LossSpec | undefined =>
  !tasks[task].hasClasses && requireAlgorithm(plan.algorithm).losses?.includes('absolute')
    ? { name: 'absolute' }
    : undefined;

export const hasParams = ({ params }: Plan): boolean => Object.keys(params).length > 0;

export function learnerOf(plan: Plan): Learner {
  if (requireAlgorithm(plan.algorithm).form === 'trees') return 'trees';
  return hasParams(plan) || plan.search ? 'linear' : 'default linear';
}

function checkGrid(algorithm: Algorithm, search: GridSearch, maxGridSize: number): void {
  if (search.folds !== undefined && search.validationFraction !== undefined) {
    refuse('search.folds', 'A search takes folds or validationFraction, not both.');
  }
  const axes = Object.entries(search.grid);
  const size = axes.reduce((product, [, values]) => product * values.length, 1);
  if (size > maxGridSize) {
    const message = `The grid has ${size} combinations, and the limit is ${maxGridSize} (TIPJAR_MAX_GRID). List fewer values, or use "search": "auto".`;
    throw new Unprocessable(message, [{ field: 'search.grid', message }]);
  }
  const given = axes.flatMap(([name, values]) => values.map((value): [string, unknown] => [name, value]));
  checkParams(algorithm, given, 'search.grid');
}

/** Refuses what can be refused without the data. */
export function checkPlan(plan: Plan, task: Task, maxGridSize: number): void {
  const { params, search, interval, loss } = plan;
  const algorithm = requireAlgorithm(plan.algorithm);
  const remedy = `Use one of ${quoteAll(algorithmsFor(task, plan).map((other) => other.name))}.`;
  if (!algorithm.tasks.includes(task))
    refuse(
      'algorithm',
      `${algorithm.name} does not suit a target that ${tasks[task].description}. ${remedy}`,
    );
  const unmet = unmetField(algorithm, plan);
  if (unmet)
    refuse(
      unmet,
      `${algorithm.name} does not take ${unmet === 'loss' ? `the loss "${loss?.name}"` : '"monotone"'}. ${remedy}`,
    );
  checkParams(algorithm, Object.entries(params), 'params');
  if (interval !== undefined && tasks[task].hasClasses) {
    refuse(
      'interval',
      `This target ${tasks[task].description}, so it gets a probability and no interval. Leave out "interval".`,
    );
  }
  if (interval !== undefined && !(interval > 0 && interval < 1)) {
    refuse('interval', `interval is the share of rows to cover, above 0 and below 1, not ${interval}.`);
  }
  if (typeof search !== 'object') return;
  if (search.metric && !metricNamesOf(task, loss).includes(search.metric)) {
    refuse(
      'search.metric',
      `${search.metric} does not suit a target that ${tasks[task].description}. Use one of ${quoteAll(metricNamesOf(task, loss))}.`,
    );
  }
  if ('grid' in search) checkGrid(algorithm, search, maxGridSize);
}
