import { likeliestClass, type Task } from '../ml/task';
import type { ModelFile } from './model-file';
import type { Scores } from './scores';

type Answering = Pick<
  ModelFile,
  'task' | 'threshold' | 'classes' | 'floor' | 'predictor' | 'interval' | 'quantiles'
>;

/** How a task's scores become what a caller is told. */
interface Answers {
  /** `raw` holds what each of `predictorsOf` gave. It may be changed. */
  collect(file: Answering, raw: Float64Array[]): Scores;
  /** The number that a score stands for: itself, or its class. */
  value(file: Answering, score: number): number;
  probability?(file: Answering, scores: Scores, row: number): number;
}

/** An interval's ends are kept as distances from the value, so they change when either meets the floor. */
function raiseToFloor(floor: number, { scores, below, above }: Scores): void {
  for (let row = 0; row < scores.length; row++) {
    const score = scores[row];
    if (!Number.isFinite(score)) continue;
    scores[row] = Math.max(floor, score);
    if (below && score + below[row] < floor) below[row] = floor - scores[row];
    if (above && score < floor) above[row] = Math.max(0, score + above[row] - floor);
  }
}

/** Sorting keeps a row's quantiles from crossing, and never raises their summed loss (Chernozhukov and others, 2010). */
function collectQuantiles(
  { predictor, quantiles = [], floor = -Infinity }: Answering,
  values: Float64Array,
  raw: Float64Array[],
): Float64Array {
  const width = quantiles.length;
  const all = new Float64Array(values.length * width);
  for (let row = 0; row < values.length; row++) {
    const isUnexposed = values[row] === 0 && predictor.exposure !== undefined;
    for (let k = 0; k < width; k++) {
      const { slope, cutoff = -Infinity } = quantiles[k];
      const fitted = slope * values[row] + raw[k][row];
      const own = Math.max(floor, isUnexposed || fitted < cutoff ? 0 : fitted);
      let at = row * width + k;
      for (; at > row * width && all[at - 1] > own; at--) all[at] = all[at - 1];
      all[at] = own;
    }
  }
  return all;
}

export const answers: Record<Task, Answers> = {
  regression: {
    collect(file, [scores, ...others]) {
      const { floor, interval } = file;
      const ends = interval ? others.splice(0, 2) : [];
      const [below, above] = interval?.relative
        ? ends.map((end) => end.map((factor, row) => factor * scores[row]))
        : ends;
      const quantiles = file.quantiles && collectQuantiles(file, scores, others);
      if (floor !== undefined) raiseToFloor(floor, { scores, below, above });
      return { scores, below, above, quantiles };
    },
    value: (_file, score) => score,
  },
  binary: {
    collect: (_file, [scores]) => ({ scores }),
    value: ({ threshold = 0.5 }, score) => Number(score > threshold),
    probability: (_file, { scores }, row) => scores[row],
  },
  multiclass: {
    collect({ classes = [] }, [probabilities]) {
      const width = classes.length;
      const scores = new Float64Array(probabilities.length / width).map((_, row) =>
        Number.isNaN(probabilities[row * width]) ? NaN : likeliestClass(probabilities, row, width),
      );
      return { scores, probabilities };
    },
    value: (_file, score) => score,
    probability: ({ classes = [] }, { scores, probabilities }, row) =>
      probabilities![row * classes.length + scores[row]],
  },
};
