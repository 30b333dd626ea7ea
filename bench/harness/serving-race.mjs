import { evaluate } from '../../dist/ml/metrics/index.js';
import { median, spread, takeTurns } from './compare.mjs';
import { applyLoad } from './load.mjs';

const SECONDS = 3;

/** Loads each endpoint in turn, and judges the predictions of those that give any. */
export async function race(endpoints, { test }, runs) {
  const loads = await takeTurns(
    endpoints.map((endpoint) => () => applyLoad(endpoint, { seconds: SECONDS })),
    runs,
  );
  const tips = test.map(({ tip }) => tip);
  const rows = [];
  for (const [i, { name, predict }] of endpoints.entries()) {
    const rates = loads[i].map(({ perSecond }) => perSecond);
    const r2 = predict && evaluate('regression', tips, Float64Array.from(await predict(test))).r2;
    rows.push({ name, rates, rate: median(rates), r2, failed: loads[i].some(({ errors }) => errors > 0) });
  }
  return rows;
}

export const rateTable = (rows) => [
  ['', 'Median, requests/s', 'Range', 'r2'],
  ...rows.map(({ name, rates, r2 }) => [name, ...spread(rates), r2?.toFixed(4) ?? '']),
];
