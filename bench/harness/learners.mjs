import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { allRows } from '../../dist/ml/frame.js';
import { evaluate } from '../../dist/ml/metrics/index.js';
import { resolveParams } from '../../dist/ml/params.js';
import { compileScorer } from '../../dist/ml/scoring/scorer.js';
import { secondsOf } from './compare.mjs';
import { startPythonPeer } from './python-peer.mjs';

// On Linux the plain xgboost package brings the GPU libraries too.
const packages = [
  process.platform === 'linux' ? 'xgboost-cpu' : 'xgboost',
  'lightgbm',
  'catboost',
  'scikit-learn',
];

async function writeColumns(path, columns) {
  await writeFile(
    path,
    columns.map((column) => Buffer.from(Float64Array.from(column).buffer)),
  );
  return path;
}

/**
 * tipjar's learners and those of `peers/learners.py`, as contenders on the same rows and one target. The peers are told
 * which features are categories only with `declareCategories`: for a few levels, plain codes are quicker for them.
 */
export async function openLearners(
  { train, test, trees = { maxIter: 100, maxDepth: 6 }, declareCategories },
  { task, loss, metric, tolerance, labelsOf },
  { threads, scratch },
) {
  const examples = { ...train, task, loss, labels: labelsOf(train) };
  const rows = allRows(train.length);
  const judge = (scores) => evaluate(task, labelsOf(test), scores, { loss })[metric];
  const python = await startPythonPeer({ script: 'learners.py', environment: 'bench-learners', packages });
  const names = await python.ask({
    do: 'load',
    train: await writeColumns(join(scratch, 'train'), [...train.columns, examples.labels]),
    test: await writeColumns(join(scratch, 'test'), test.columns),
    kinds: train.features.map(({ kind }) => (declareCategories && kind === 'category' ? 'c' : 'q')),
    rounds: trees.maxIter,
    depth: trees.maxDepth,
    loss: loss?.name ?? (task === 'binary' ? 'logistic' : 'squared'),
    threads,
  });

  async function peerScores(learner) {
    const path = join(scratch, 'scores');
    await python.ask({ do: 'predict', learner, path });
    return new Float64Array(new Uint8Array(await readFile(path)).buffer);
  }

  return {
    metric,
    tolerance,
    judge,
    python,
    names,
    peerScores,
    ours(algorithm, given) {
      const request = { examples, rows, params: resolveParams(algorithm, given), seed: 1, threads };
      let fit;
      return {
        name: 'tipjar',
        run: () => secondsOf(async () => (fit = await algorithm.fit(request))),
        params: () => fit.params,
        quality: () => judge(compileScorer(test.features, fit.predictor).score(test)),
      };
    },
    peer: (learner) => ({
      name: names[learner],
      run: () => python.ask({ do: 'fit', learner }),
      quality: async () => judge(await peerScores(learner)),
    }),
  };
}
