import { InvalidInput, quoteAll, Unprocessable } from '../../common/errors';
import type { Algorithm } from '../algorithm';
import { algorithms, requireAlgorithm } from '../algorithms/index';
import { tasks, type Task } from '../task';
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

export function algorithmsFor(task: Task): Algorithm[] {
  return algorithms.filter((algorithm) => algorithm.tasks.includes(task));
}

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
export function checkPlan(
  { algorithm: name, params, search, interval }: Plan,
  task: Task,
  maxGridSize: number,
): void {
  const algorithm = requireAlgorithm(name);
  if (!algorithm.tasks.includes(task)) {
    const suited = quoteAll(algorithmsFor(task).map((other) => other.name));
    refuse(
      'algorithm',
      `${algorithm.name} does not suit a target that ${tasks[task].description}. Use one of ${suited}.`,
    );
  }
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
  if (search.metric && !metricNamesOf(task).includes(search.metric)) {
    refuse(
      'search.metric',
      `${search.metric} does not suit a target that ${tasks[task].description}. Use one of ${quoteAll(metricNamesOf(task))}.`,
    );
  }
  if ('grid' in search) checkGrid(algorithm, search, maxGridSize);
}
