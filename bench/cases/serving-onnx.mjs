import { execFile } from 'node:child_process';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { conversions } from '../../dist/model/imports/conversions.js';
import { scikitLearnRuntime } from '../harness/mlserver.mjs';
import { raceImported } from '../harness/imported-race.mjs';

/** Converts the pickle with the lines that its refusal gives. */
async function convert({ python, model }) {
  const lines = conversions.pickle.slice(conversions.pickle.indexOf('\n\n'));
  await promisify(execFile)(python, ['-c', lines], { cwd: dirname(model) });
  return join(dirname(model), 'model.onnx');
}

export default (settings) =>
  raceImported(settings, {
    source: 'scikit-learn pipeline',
    shape: 'an imputer, a scaler and 100 trees of depth 8',
    runtime: scikitLearnRuntime,
    fileOf: convert,
    target: 3,
  });
