import { gather, scatter, shareRows, type Labelled, type Selection } from '../frame';
import { lossOf } from '../losses';
import type { Predictor } from '../predictor';
import { weightedMean } from '../statistics';
import { tasks } from '../task';
import type { FittedSeries } from './fit-series';
import { seriesOutputs, type SeriesOutput } from './series';

/** With fewer rows after the series' first states, the rows that gave those are learnt from too. */
const MIN_ROWS = 10;
const MIN_RECENCY = 1 / 64;

/**
 * What a learner is given of series: later rows weigh more, and a quantity is measured from its forecast. Under a log link the
 * forecast is the exposure, and otherwise the label is the forecast's error in units of the usual one.
 */
export function seriesTarget(
  { outOfFold, recency }: FittedSeries,
  labelled: Labelled,
  all: Selection,
): { labelled: Labelled; rows: Selection } {
  const { length, task } = labelled;
  const column = (output: SeriesOutput): Float64Array => outOfFold[seriesOutputs.indexOf(output)];
  const later = all.filter((_, i) => recency[i] > 0);
  const rows = later.length >= MIN_ROWS ? shareRows(later) : all;
  const weights = scatter(
    recency.map((own, i) => Math.max(own, MIN_RECENCY) * (labelled.weights?.[all[i]] ?? 1)),
    all,
    length,
  );
  const mean = weightedMean(gather(weights, rows));
  for (const row of all) weights[row] /= mean;
  if (tasks[task].hasClasses) return { labelled: { ...labelled, weights }, rows };
  const [forecast, unit] = [column('forecast'), column('usual error')];
  const own =
    lossOf(labelled).link === 'log'
      ? {
          exposures: scatter(column('positive forecast'), all, length),
          errorUnits: scatter(unit, all, length),
        }
      : {
          labels: scatter(
            forecast.map((value, i) => (labelled.labels[all[i]] - value) / unit[i]),
            all,
            length,
          ),
          errorUnits: scatter(
            unit.map(() => 1),
            all,
            length,
          ),
        };
  return { labelled: { ...labelled, weights, ...own }, rows };
}

/** The predictor of such a learner, for the labels as they were. */
export function onSeriesScale(predictor: Predictor, featureOf: (output: SeriesOutput) => number): Predictor {
  if (predictor.link === 'log') return { ...predictor, exposure: featureOf('positive forecast') };
  return { ...predictor, centre: featureOf('forecast'), unit: featureOf('usual error') };
}
