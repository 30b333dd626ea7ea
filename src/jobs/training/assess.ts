import { gather, gatherScores, scoreWidth } from '../../ml/frame';
import { blendImportances } from '../../ml/automatic/importances';
import { renumberFeatures } from '../../ml/predictor';
import { evaluate, evaluationCurves } from '../../ml/metrics';
import type { Trained } from '../../ml/training/train';
import { systematicSample } from '../../ml/validation/partition';
import type { ModelFile } from '../../model/model-file';
import { metricScores } from '../../model/scores';
import type { TrainingInsights } from '../../registry/models/describe-model';
import type { VersionDraft } from '../../registry/models/registry';
import { fitBaseline } from '../evaluations/groups';
import { testMetrics, type Tested } from '../evaluations/test-metrics';
import { groupErrors } from './row-errors';
import type { TrainingData } from './training-data';

/** Kept with a version, for the leaderboard's intervals. */
const MAX_STORED_SCORES = 250_000;

export type Assessment = Pick<VersionDraft, 'report' | 'testScores'> & {
  facts: Pick<VersionDraft['facts'], 'metrics' | 'baseline'>;
};

/** A version's figures, from its scores on the test rows and on training rows. */
export function assess(
  file: ModelFile,
  data: TrainingData,
  tested: Tested,
  onTraining: Tested,
  lastSeason?: Tested,
): Assessment {
  const { examples, labelled, training, groups } = data;
  const baseline = fitBaseline(labelled, training, groups.baseline);
  const facts = { metrics: {}, baseline };
  if (tested.rows.length === 0) return { facts };
  const metrics = {
    ...testMetrics(
      file,
      tested,
      { ...groups, clusters: labelled.groups ?? labelled.times },
      lastSeason?.scores ?? baseline,
    ),
    training: evaluate(file.task, onTraining.labels, metricScores(onTraining), {
      threshold: file.threshold,
      loss: examples.loss,
    }),
  };
  const [scores, width] = [metricScores(tested), scoreWidth(examples)];
  const stored = systematicSample(tested.rows.length, Math.floor(MAX_STORED_SCORES / width));
  return {
    facts: { ...facts, metrics },
    report: { curves: evaluationCurves(file.task, tested.labels, scores), ...groupErrors(data, tested) },
    testScores: { labels: gather(tested.labels, stored), scores: gatherScores(scores, width, stored) },
  };
}

/** What the fit knows and the model file does not, with the features numbered as the file numbers them. */
export function insightsOf(trained: Trained, { examples, rows, positions }: TrainingData): TrainingInsights {
  const { standardErrors, members, predictor } = trained;
  const shares = members && blendImportances(examples, rows, predictor, members);
  const importances = new Array<number>(positions[positions.length - 1] + 1).fill(0);
  shares?.forEach((share, feature) => (importances[positions[feature]] = share));
  return {
    standardErrors: standardErrors && renumberFeatures({ link: 'identity', ...standardErrors }, positions),
    importances: shares && importances,
  };
}
