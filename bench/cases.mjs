/** Each case's default export takes `{ threads, runs, scratch }` and yields results. */
export const cases = {
  boosting: './cases/boosting.mjs',
  'boosting-10x': './cases/boosting-10x.mjs',
  poisson: './cases/poisson.mjs',
  shapes: './cases/shapes.mjs',
  forest: './cases/forest.mjs',
  scoring: './cases/scoring.mjs',
  'compiled-scoring': './cases/compiled-scoring.mjs',
  'file-scoring': './cases/file-scoring.mjs',
  logistic: './cases/logistic.mjs',
  tables: './cases/tables.mjs',
  search: './cases/search.mjs',
  'serving-defaults': './cases/serving-defaults.mjs',
  counts: './cases/counts.mjs',
  forecasts: './cases/forecasts.mjs',
  serving: './cases/serving.mjs',
  'serving-imported': './cases/serving-imported.mjs',
  'serving-onnx': './cases/serving-onnx.mjs',
  'onnx-neighbours': './cases/onnx-neighbours.mjs',
  'serving-while-training': './cases/serving-while-training.mjs',
  'serving-logged': './cases/serving-logged.mjs',
  neighbours: './cases/neighbours.mjs',
  memory: './cases/memory.mjs',
  'live-performance': './cases/live-performance.mjs',
  ingestion: './cases/ingestion.mjs',
  growth: './cases/growth.mjs',
  walkthrough: './cases/walkthrough.mjs',
  'whole-year': './cases/whole-year.mjs',
};

/** These run only when named. */
export const heavyCases = ['search', 'whole-year'];
