import { classShares, gather, scoreWidth, type Examples, type Selection } from '../frame';
import { momentsOf } from '../linear/design';
import { lossOf } from '../losses';
import { applyLink } from '../predictor';
import { weightedMean } from '../statistics';
import { tasks } from '../task';

/** No row's gradient counts for more than this many of an ordinary one, which keeps a log link from overflowing. */
const MAX_GRADIENT = 100;
/** Half this times a class's squared output is added to the loss, so that rows which are already right keep shaping the network. */
const OUTPUT_PENALTY = 3e-4;

/** A loss as a function of a network's outputs. A sum is its intercept plus `scale` times its output. */
export interface Objective {
  intercepts: number[];
  scale: number;
  /** Replaces these rows' outputs, which are `step` apart, by the gradients of their mean loss. */
  differentiate(rows: Selection, outputs: Float32Array, step: number): void;
}

function softmaxObjective(examples: Examples, training: Selection): Objective {
  const { labels, weights } = examples;
  const intercepts = classShares(examples, training).map(Math.log);
  const scores = new Float64Array(intercepts.length);
  return {
    intercepts,
    scale: 1,
    differentiate(rows, outputs, step) {
      for (let i = 0; i < rows.length; i++) {
        for (let k = 0; k < scores.length; k++) scores[k] = intercepts[k] + outputs[i * step + k];
        applyLink('softmax', scores, 0, scores.length);
        scores[labels[rows[i]]]--;
        const share = (weights ? weights[rows[i]] : 1) / rows.length;
        for (let k = 0; k < scores.length; k++)
          outputs[i * step + k] = share * (scores[k] + OUTPUT_PENALTY * outputs[i * step + k]);
      }
    },
  };
}

function marginObjective(examples: Examples, training: Selection, batch: number): Objective {
  const { labels, weights, exposures } = examples;
  const moments = momentsOf('the target', labels, training, weights);
  const meanExposure = exposures ? weightedMean(gather(exposures, training)) : 1;
  const loss = lossOf(examples).linear!(moments, true, meanExposure);
  const penalty = tasks[examples.task].hasClasses ? OUTPUT_PENALTY : 0;
  const [own, margins, slopes, curvatures] = Array.from({ length: 4 }, () => new Float64Array(batch));
  return {
    intercepts: [loss.offset + loss.unit * loss.baseMargin],
    scale: loss.unit,
    differentiate(rows, outputs, step) {
      for (let i = 0; i < rows.length; i++) {
        own[i] = labels[rows[i]];
        margins[i] = loss.baseMargin + outputs[i * step] + (exposures ? Math.log(exposures[rows[i]]) : 0);
      }
      loss.differentiate({ length: rows.length, labels: own }, margins, slopes, curvatures);
      for (let i = 0; i < rows.length; i++) {
        const slope = Math.min(Math.max(slopes[i] / loss.curvatureBound || 0, -MAX_GRADIENT), MAX_GRADIENT);
        outputs[i * step] =
          ((weights ? weights[rows[i]] : 1) * (slope + penalty * outputs[i * step])) / rows.length;
      }
    },
  };
}

/** Only for a smooth loss. */
export const objectiveOf = (examples: Examples, rows: Selection, batch: number): Objective =>
  scoreWidth(examples) > 1 ? softmaxObjective(examples, rows) : marginObjective(examples, rows, batch);
