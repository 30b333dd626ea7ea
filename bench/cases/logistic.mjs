import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { allRows } from '../../dist/ml/frame.js';
import { logisticRegression } from '../../dist/ml/linear/index.js';
import { evaluate } from '../../dist/ml/metrics/index.js';
import { resolveParams } from '../../dist/ml/params.js';
import { compileScorer } from '../../dist/ml/scoring/scorer.js';
import { compare, secondsOf } from '../harness/compare.mjs';
import { loadFlights } from '../harness/flights.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';

export default async function* logistic({ threads, runs, scratch }) {
  const { name, train, test } = await loadFlights();
  const paths = { train: join(scratch, 'train'), test: join(scratch, 'test') };
  await writeFile(paths.train, [...train.columns, train.labels]);
  await writeFile(paths.test, [...test.columns, test.labels]);
  const python = await startPythonPeer({
    script: 'logistic.py',
    environment: 'bench-learners',
    packages: ['scikit-learn'],
  });
  const categories = train.features.flatMap(({ kind }, i) => (kind === 'category' ? [i] : []));
  const peer = await python.ask({
    do: 'load',
    ...paths,
    features: train.features.length,
    categories,
    threads,
  });

  // The same objective as scikit-learn's default, C = 1.
  const params = resolveParams(logisticRegression, { regParam: 1 / train.length, standardization: false });
  const request = { examples: train, rows: allRows(train.length), params, seed: 1, threads };
  let fit;
  yield await compare({
    title: `Logistic regression for arr_del15: ${train.length} rows of ${name}, ${threads} threads`,
    ours: {
      name: 'tipjar',
      run: () => secondsOf(async () => (fit = await logisticRegression.fit(request))),
      quality: () =>
        evaluate('binary', test.labels, compileScorer(test.features, fit.predictor).score(test)).auc,
    },
    peers: ['lbfgs', 'newton-cholesky'].map((solver) => ({
      name: `${peer}, ${solver}`,
      run: () => python.ask({ do: 'fit', solver }),
      quality: () => python.ask({ do: 'auc', solver }),
    })),
    runs,
    target: 1,
    metric: 'auc',
    tolerance: 0.001,
  }).finally(python.stop);
}
