import { raceBoosting } from '../harness/boosting-race.mjs';
import { generatedTable, realTable } from '../harness/shapes.mjs';

const target = { task: 'binary', metric: 'auc', tolerance: 0.003, labelsOf: ({ labels }) => labels };

const generated = {
  dense: { rows: 400_000, width: 30, trees: { maxIter: 60, maxDepth: 8 } },
  wide: { rows: 10_000, width: 1000, trees: { maxIter: 30, maxDepth: 6 } },
  small: { rows: 5000, width: 20, trees: { maxIter: 500, maxDepth: 6 } },
};

const real = {
  amazon: { target: 'ACTION', label: 'ACTION', kind: 'category' },
  dna: { target: 'LABEL', label: 'LABEL = mode(LABEL) OVER ()', kind: 'number' },
};

export default async function* shapes(settings) {
  for (const [name, { rows, width, trees }] of Object.entries(generated))
    yield await raceBoosting(
      { name: `a generated ${name} table`, trees, ...generatedTable(rows, width) },
      target,
      settings,
    );
  for (const [name, reading] of Object.entries(real))
    yield process.env.TIPJAR_REAL_DATA
      ? await raceBoosting(
          { name, ...(await realTable(`${name}.csv.gz`, reading, settings)) },
          target,
          settings,
        )
      : { title: `Boosting ${name}`, skipped: 'TIPJAR_REAL_DATA is not set' };
}
