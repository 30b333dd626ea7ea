import { predictorFeatures } from '../../ml/features/encodings';
import { compileScorer } from '../../ml/scoring/scorer';
import { systematicSample } from '../../ml/validation/partition';
import { predictorsOf, type ModelFile } from '../../model/model-file';
import type { TrainingData } from './training-data';

const ROWS = 32;
/** The first passes run before the code is compiled. */
const MILLISECONDS = 25;
const MIN_PASSES = 8;

/** The microseconds that the model's predictors take for a training row, scored alone, in the best of several passes. */
export function measureRowTime(file: ModelFile, { examples, rows, positions }: TrainingData): number {
  const features = predictorFeatures(file);
  const scorers = predictorsOf(file).map((predictor) => compileScorer(features, predictor));
  const sample = Array.from(systematicSample(rows.length, ROWS), (place) => {
    const row = new Float64Array(features.length).fill(NaN);
    positions.forEach((position, i) => (row[position] = examples.columns[i][rows[place]]));
    return row;
  });
  const pass = (): number => {
    const start = performance.now();
    for (const row of sample) for (const scorer of scorers) scorer.scoreRow(row);
    return performance.now() - start;
  };
  let best = pass();
  const end = performance.now() + MILLISECONDS;
  for (let passes = 1; passes < MIN_PASSES || performance.now() < end; passes++)
    best = Math.min(best, pass());
  return Number(((1000 * best) / sample.length).toPrecision(2));
}
