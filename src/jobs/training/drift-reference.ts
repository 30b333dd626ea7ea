import { encodeRows } from '../../ml/features/encodings';
import { gather, joinRows, type Selection } from '../../ml/frame';
import { subsample, systematicSample } from '../../ml/validation/partition';
import { histogramOf, predictionFeature, type Distribution } from '../../model/drift';
import { hasManyLevels } from '../../model/drift-report';
import type { ModelFile } from '../../model/model-file';
import type { Tested } from '../evaluations/test-metrics';
import type { TrainingData } from './training-data';

const MAX_ROWS = 50_000;
/** Fewer test rows leave too much to chance, and are joined by the training rows wherever fitting leaves no mark. */
const AMPLE_ROWS = 1000;
const MIN_ROWS = 20;

const sampleOf = (rows: Selection): Selection => subsample(rows, MAX_ROWS);

/**
 * What live rows are compared with. `kept` is the data of the stored fit, whose levels live rows are coded by. For later
 * rows, that fit has seen the test rows.
 */
export function driftReference(
  { classes }: ModelFile,
  kept: Pick<TrainingData, 'sources' | 'training' | 'test'>,
  tested: Tested,
  onTraining: Tested,
): Distribution {
  const { sources, training, test } = kept;
  const own = sampleOf(tested.rows);
  const topped = own.length >= AMPLE_ROWS ? own : sampleOf(joinRows(training, test));
  const features = sources.map((source) => {
    const { input } = source;
    const needsUnseen = input.kind === 'category' && hasManyLevels(input.levels.length, training.length);
    const rows = needsUnseen && test.length >= MIN_ROWS ? own : topped;
    const heldOut = rows === own && test.length > 0;
    return { ...histogramOf(input, encodeRows([source], [], rows).columns[0]), heldOut };
  });
  const heldOut = tested.rows.length >= MIN_ROWS;
  const { scores, probabilities } = heldOut ? tested : onTraining;
  const sample = gather(scores, systematicSample(scores.length, MAX_ROWS));
  return {
    features,
    prediction: { ...histogramOf(predictionFeature(probabilities && classes), sample), heldOut },
  };
}
