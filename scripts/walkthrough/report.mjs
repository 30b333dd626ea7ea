const METRIC_LABELS = {
  auc: 'AUC',
  aucPr: 'average precision',
  accuracy: 'accuracy',
  f1: 'F1',
  rmse: 'RMSE',
  r2: 'R²',
};

export const count = (rows) => rows.toLocaleString('en-US');

export async function timed(work) {
  const start = performance.now();
  return [await work, `${((performance.now() - start) / 1000).toFixed(1)} s`];
}

export function printDetail(label, text) {
  console.log(`  ${label.padEnd(11)} ${text}`);
}

/** A published figure stands beside the metric of the same name, and no other. */
function figures(metrics, published = {}) {
  return Object.entries(METRIC_LABELS)
    .filter(([name]) => name in metrics)
    .map(([name, label]) => {
      const beside = name in published ? ` (published ${published[name]})` : '';
      return `${label} ${metrics[name]?.toFixed(4) ?? 'undefined'}${beside}`;
    })
    .join('   ');
}

export function printTraining({ name, target, published, publishedSeconds }, version, time) {
  const { metrics, search, location } = version;
  const beside = publishedSeconds ? ` (published ${publishedSeconds} s on a cluster)` : '';
  console.log(`\n${target}: ${name}, ${time}${beside}`);
  printDetail('test', figures(metrics.test, published));
  if (metrics.training) printDetail('training', figures(metrics.training));
  if (metrics.cardOnly) printDetail('card only', figures(metrics.cardOnly));
  if (search) printDetail(`best of ${search.trials.length}`, JSON.stringify(search.winner.params));
  printDetail('saved', location);
}

/** Spark's area joins the curve's points with straight lines, from the first one's precision at recall 0. */
export function printPrArea({ precisionRecall }, published) {
  let [area, previous] = [0, { ...precisionRecall[0], recall: 0 }];
  for (const point of precisionRecall) {
    area += ((point.recall - previous.recall) * (point.precision + previous.precision)) / 2;
    previous = point;
  }
  printDetail('test PR', `${area.toFixed(4)} by Spark's rule (published ${published})`);
}
