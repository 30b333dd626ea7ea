import type { TrialResult } from '../ml/training/train';
import type { AutomationRun } from '../registry/automations/run';
import type { Dataset } from '../registry/datasets/dataset';
import type { ModelVersion } from '../registry/models/version';
import type { Scoring } from '../registry/scorings/scoring';
import type { AutomationInput } from './automations/automation.job';
import type { IngestionInput } from './datasets/ingestion.job';
import type { Evaluation } from '../registry/evaluations/evaluation';
import type { EvaluationInput } from './evaluations/evaluation.job';
import type { ImportInput } from './imports/import.job';
import type { FileReport } from './scorings/score-file';
import type { PartInput } from './scorings/score-files';
import type { ScoringInput } from './scorings/scoring.job';
import type { TrainingPlan } from './training/training-plan';
import type { TrainingResult } from './training/training-request';
import type { TrialInput } from './training/trial.job';

// The jobs import the queue, so the queue cannot import them: it learns of their types from here.
declare module './queue/job' {
  interface JobKinds {
    ingestion: { input: IngestionInput; result: Dataset };
    training: { input: TrainingPlan; result: TrainingResult };
    trial: { input: TrialInput; result: TrialResult[] };
    evaluation: { input: EvaluationInput; result: Evaluation };
    import: { input: ImportInput; result: ModelVersion };
    scoring: { input: ScoringInput; result: Scoring };
    automation: { input: AutomationInput; result: AutomationRun };
    'scoring-part': { input: PartInput; result: FileReport };
  }
}
