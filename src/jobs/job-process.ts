import { loadDuckDb } from '../data/tables/database';
import { serveJobs } from './queue/serve-jobs';

serveJobs({
  ingestion: async () => {
    loadDuckDb();
    return (await import('./datasets/ingestion.job.js')).ingest;
  },
  training: async () => (await import('./training/training.job.js')).train,
  trial: async () => (await import('./training/trial.job.js')).runOneTrial,
  evaluation: async () => (await import('./evaluations/evaluation.job.js')).evaluateVersion,
  import: async () => (await import('./imports/import.job.js')).importVersion,
  scoring: async () => (await import('./scorings/scoring.job.js')).score,
  'scoring-part': async () => (await import('./scorings/scoring.job.js')).scorePart,
});
