import { encodeRows, predictorFeatures } from '../../ml/features/encodings';
import { gather, type Selection } from '../../ml/frame';
import { compileScorer } from '../../ml/scoring/scorer';
import { subsample } from '../../ml/validation/partition';
import { answers } from '../../model/answers';
import { predictorsOf, type ModelFile } from '../../model/model-file';
import { scoreInSlices } from '../../model/scores';
import type { Tested } from '../evaluations/test-metrics';
import type { TrainingData } from './training-data';

const BLOCK_ROWS = 65_536;
/** The training rows that stand for all of them, in the training metrics. */
const MAX_TRAINING_ROWS = 50_000;

export const sampleTrainingRows = ({ training }: TrainingData): Selection =>
  subsample(training, MAX_TRAINING_ROWS);

/** Scores rows that are in memory, encoded as they would be at prediction. */
export async function testModel(
  file: ModelFile,
  { sources, labelled }: TrainingData,
  rows: Selection,
  onProgress: (fraction: number) => Promise<void>,
): Promise<Tested> {
  const features = predictorFeatures(file);
  const scorers = predictorsOf(file).map((predictor) => compileScorer(features, predictor));
  const scored = await scoreInSlices(
    rows.length,
    BLOCK_ROWS,
    (start, end) => {
      const frame = encodeRows(sources, file.encodings ?? [], rows.subarray(start, end));
      return answers[file.task].collect(
        file,
        scorers.map((scorer) => scorer.score(frame)),
      );
    },
    onProgress,
  );
  return { ...scored, rows, labels: gather(labelled.labels, rows) };
}
