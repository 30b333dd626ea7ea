import { higherIsBetter } from '../../../ml/metrics';
import type { Trial } from '../../../ml/search/spec';
import { summariseCoefficients } from '../../../registry/models/coefficients';
import type { ChartBody } from '../charts/chart';
import { counted, rounded, withUnit } from '../charts/labels';
import type { PlottedVersion, VersionPlot } from './version-plot';
import { tasks } from '../../../ml/task';

const MAX_BARS = 15;
const MAX_POINTS = 500;

function howMany(count: number, noun: string): string {
  return count > MAX_BARS ? `The ${MAX_BARS} largest of ${counted(count, noun)}` : counted(count, noun);
}

function describeTrial({ algorithm, params }: Trial, nameAlgorithm: boolean): string {
  const settings = Object.entries(params).map(
    ([name, value]) => `${name} ${typeof value === 'number' ? rounded(value, 4) : value}`,
  );
  return (nameAlgorithm || settings.length === 0 ? [algorithm, ...settings] : settings).join(', ');
}

/** What a version learned, and how its training went. */
export const fitPlots: VersionPlot[] = [
  {
    name: 'importances',
    title: 'Feature importances',
    chart({ importances }: PlottedVersion): ChartBody | undefined {
      if (!importances?.length) return undefined;
      return {
        kind: 'bars',
        horizontal: true,
        subtitle: howMany(importances.length, 'feature'),
        x: { label: 'Share of importance (%)', percent: true },
        y: { label: 'Feature' },
        bars: importances.slice(0, MAX_BARS).map(({ feature, importance }) => ({
          label: feature,
          value: importance,
        })),
      };
    },
  },
  {
    name: 'coefficients',
    title: 'Coefficients',
    chart({
      coefficients = [],
      coefficientSummary,
      task,
      target,
      recipe,
    }: PlottedVersion): ChartBody | undefined {
      const { count, largest } = coefficientSummary ?? summariseCoefficients(coefficients);
      if (count === 0) return undefined;
      const bars = largest.slice(0, MAX_BARS).map(({ feature, level, class: owner, coefficient }) => ({
        label:
          (level === undefined ? feature : `${feature} = ${level}`) +
          (owner === undefined ? '' : ` (${owner})`),
        value: coefficient,
      }));
      return {
        kind: 'bars',
        horizontal: true,
        subtitle: howMany(count, 'coefficient'),
        x: { label: `${tasks[task].hasClasses ? 'Log-odds' : withUnit(target, recipe)} per unit` },
        y: { label: 'Feature' },
        bars,
      };
    },
  },
  {
    name: 'objective',
    title: 'Objective per iteration',
    chart({ objectiveHistory: history }: PlottedVersion): ChartBody | undefined {
      if (!history || history.length < 2) return undefined;
      const stride = Math.ceil(history.length / MAX_POINTS);
      const last = history.length - 1;
      const points = history.map((y, x) => ({ x, y })).filter(({ x }) => x % stride === 0 || x === last);
      return {
        kind: 'xy',
        subtitle: `From ${rounded(history[0], 4)} to ${rounded(history[last], 4)} on the training rows`,
        x: { label: 'Iteration', whole: true },
        y: { label: 'Objective (mean loss)' },
        series: [{ name: 'Objective', mark: 'line', points }],
      };
    },
  },
  {
    name: 'search-trials',
    title: 'Search trials',
    chart({ search }: PlottedVersion): ChartBody | undefined {
      if (!search) return undefined;
      const mixed = new Set(search.trials.map(({ algorithm }) => algorithm)).size > 1;
      const better = higherIsBetter(search.metric) ? 'higher' : 'lower';
      const entries = search.trials
        .flatMap((trial) =>
          trial.score === undefined ? [] : { label: describeTrial(trial, mixed), value: trial.score },
        )
        .sort((a, b) => (better === 'higher' ? b.value - a.value : a.value - b.value));
      return {
        kind: 'ranking',
        subtitle: `The best of ${counted(search.trials.length, 'trial')}`,
        x: { label: `Validation ${search.metric} (${better} is better)` },
        y: { label: 'Trial' },
        entries,
      };
    },
  },
];
