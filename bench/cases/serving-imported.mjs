import { raceImported } from '../harness/imported-race.mjs';
import { xgboostRuntime } from '../harness/mlserver.mjs';

export default (settings) =>
  raceImported(settings, {
    source: 'XGBoost file',
    shape: '100 trees of depth 6',
    runtime: xgboostRuntime,
    fileOf: ({ model }) => model,
    target: 7,
  });
