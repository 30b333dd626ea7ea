import type { Chart, Series } from '../plots/charts/chart';
import type { Performance } from './performance.dto';

const MAX_VERSIONS = 5;
const labels = {
  deviance: 'Mean deviance',
  rmse: 'Root mean squared error',
  auc: 'Area under the ROC curve',
  logLoss: 'Log loss',
};

/** The newest versions' main metric by day, and the newest one's on its test rows. */
export function performanceChart({ items }: Performance): Chart {
  const shown = items.filter(({ outcomes }) => outcomes > 0).slice(0, MAX_VERSIONS);
  const metric =
    (['deviance', 'rmse', 'auc', 'logLoss'] as const).find(
      (name) => shown.at(0)?.metrics[name] !== undefined,
    ) ?? 'rmse';
  const series = shown.map(({ version, days }): Series => {
    const points = days.flatMap(({ day, metrics, outcomes }) => {
      const y = metrics[metric];
      return typeof y === 'number' ? { x: Date.parse(day), y, rows: outcomes } : [];
    });
    return { name: version, mark: points.length > 1 ? 'line' : 'dots', points };
  });
  const [tested, times] = [
    shown.at(0)?.test?.[metric],
    series.flatMap(({ points }) => points.map(({ x }) => x)),
  ];
  if (typeof tested === 'number' && times.length > 0) {
    const halfDay = 43_200_000;
    const ends = [Math.min(...times) - halfDay, Math.max(...times) + halfDay];
    series.push({ name: 'On test rows', mark: 'guide', points: ends.map((x) => ({ x, y: tested })) });
  }
  const subtitle =
    shown.length > 0 ? 'By the UTC day of the prediction' : 'No logged prediction has an outcome yet';
  return {
    kind: 'xy',
    title: 'Live accuracy',
    subtitle,
    x: { label: 'Day', time: true },
    y: { label: labels[metric] },
    series,
  };
}
