import { tasks, type LossSpec, type MetricName, type Task } from '../task';
import { bootstrapDifference } from './bootstrap';
import { measure } from './evaluate';
import { primaryMetric } from './metrics';

const SEED = 1234;
/** What a model counts as giving to a class that it lacks. At 0, a few such rows would outweigh all the others. */
const LACKING_PROBABILITY = 1e-3;

/** A model's scores of some rows, as `evaluate` takes them. */
export interface ScoredModel {
  task: Task;
  classes?: string[];
  scores: Float64Array;
}

export interface ModelComparison {
  metric: MetricName;
  rows: number;
  score: number;
  candidateScore: number;
  /** The candidate's score less the other's, and its 95% interval. */
  difference: number;
  interval: number[];
}

export const classNamesOf = ({ classes }: Pick<ScoredModel, 'classes'>): string[] => classes ?? ['0', '1'];

/** Laid out [row][class], in the order of `names`. */
function probabilitiesOf(model: ScoredModel, names: string[], rows: number): Float64Array {
  const { task, scores } = model;
  const own = classNamesOf(model);
  const places = names.map((name) => own.indexOf(name));
  return new Float64Array(rows * names.length).map((_, at) => {
    const [row, place] = [Math.floor(at / names.length), places[at % names.length]];
    if (place < 0) return LACKING_PROBABILITY;
    if (tasks[task].scoresEachClass) return scores[row * own.length + place];
    return place === 1 ? scores[row] : 1 - scores[row];
  });
}

/** Two classifiers as one task, with their classes matched by name. One more class stands for all that neither has. */
function alignClasses(
  outcomes: string[],
  models: ScoredModel[],
): { task: Task; labels: Float64Array; scores: Float64Array[] } {
  const known = [...new Set(models.flatMap(classNamesOf))];
  const stranger = outcomes.find((name) => !known.includes(name));
  const names = stranger === undefined ? known : [...known, stranger];
  const places = new Map(known.map((name, place) => [name, place]));
  const labels = Float64Array.from(outcomes, (name) => places.get(name) ?? known.length);
  const scores = models.map((model) => probabilitiesOf(model, names, labels.length));
  if (names.length > 2 || models.some(({ task }) => task !== 'binary'))
    return { task: 'multiclass', labels, scores };
  return {
    task: 'binary',
    labels,
    scores: scores.map((pairs) => labels.map((_, row) => pairs[2 * row + 1])),
  };
}

/**
 * Two models on the same rows, whose outcomes are numbers, or else classes by name. Undefined if only one of the models
 * has classes, or the rows do not define the metric.
 */
export function compareModels(
  outcomes: Float64Array | string[],
  reference: ScoredModel,
  candidate: ScoredModel,
  loss?: LossSpec,
): ModelComparison | undefined {
  if (outcomes.length < 2 || tasks[reference.task].hasClasses !== tasks[candidate.task].hasClasses)
    return undefined;
  const { task, labels, scores } = Array.isArray(outcomes)
    ? alignClasses(outcomes, [reference, candidate])
    : { task: reference.task, labels: outcomes, scores: [reference.scores, candidate.scores] };
  const metric = primaryMetric(task, loss);
  const [score, candidateScore] = scores.map((own) => measure(metric, labels, own, undefined, loss));
  if (!Number.isFinite(score) || !Number.isFinite(candidateScore)) return undefined;
  const [theirs, ours] = scores.map((own) => ({ scores: own, loss }));
  const { difference, low, high } = bootstrapDifference(task, metric, labels, ours, theirs, SEED);
  return { metric, rows: labels.length, score, candidateScore, difference, interval: [low, high] };
}
