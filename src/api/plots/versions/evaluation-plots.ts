import type { Axis, ChartBody, Series } from '../charts/chart';
import { counted, rounded, withUnit } from '../charts/labels';
import type { PlottedVersion, VersionPlot } from './version-plot';

const share = (label: string): Axis => ({ label: `${label} (%)`, percent: true, range: [0, 1] });

function straight(name: string, mark: Series['mark'], ends: number[], at: (x: number) => number): Series {
  return { name, mark, points: ends.map((x) => ({ x, y: at(x) })) };
}

function caption({ metrics: { test } }: PlottedVersion, label?: string, value?: number | null): string {
  const rows = test ? counted(test.rows, 'test row') : 'Test rows';
  return typeof value === 'number' ? `${label} ${rounded(value, 4)} · ${rows}` : rows;
}

/** How a version did on the rows kept from its training. */
export const evaluationPlots: VersionPlot[] = [
  {
    name: 'roc',
    title: 'ROC curve',
    chart(version: PlottedVersion): ChartBody | undefined {
      const points = version.curves?.roc?.map((at) => ({ x: at.falsePositiveRate, y: at.truePositiveRate }));
      if (!points) return undefined;
      return {
        kind: 'xy',
        subtitle: caption(version, 'Area', version.metrics.test?.auc),
        x: share('False positive rate'),
        y: share('True positive rate'),
        series: [{ name: 'Model', mark: 'line', points }, straight('Chance', 'guide', [0, 1], (x) => x)],
      };
    },
  },
  {
    name: 'precision-recall',
    title: 'Precision against recall',
    chart(version: PlottedVersion): ChartBody | undefined {
      const points = version.curves?.precisionRecall?.map((at) => ({ x: at.recall, y: at.precision }));
      if (!points?.length) return undefined;
      const prevalence = points[points.length - 1].y;
      return {
        kind: 'xy',
        subtitle: caption(version, 'Average precision', version.metrics.test?.aucPr),
        x: share('Recall'),
        y: share('Precision'),
        series: [
          { name: 'Model', mark: 'line', points: [{ x: 0, y: points[0].y }, ...points] },
          straight('Chance', 'guide', [0, 1], () => prevalence),
        ],
      };
    },
  },
  {
    name: 'confusion-matrix',
    title: 'Confusion matrix',
    chart(version: PlottedVersion): ChartBody | undefined {
      const { confusionMatrix, perClass, accuracy } = version.metrics.test ?? {};
      const { classes } = version;
      if (!confusionMatrix || !perClass || !classes) return undefined;
      const cells = confusionMatrix.flatMap((counts, actual) =>
        counts.flatMap((rows, predicted) =>
          rows > 0
            ? { x: classes[predicted], y: classes[actual], value: rows / perClass[actual].rows, rows }
            : [],
        ),
      );
      return {
        kind: 'grid',
        subtitle: caption(version, 'Accuracy', accuracy),
        x: { label: 'Predicted class' },
        y: { label: 'Actual class' },
        value: { label: 'Share of the actual class' },
        xLabels: classes,
        yLabels: classes,
        cells,
      };
    },
  },
  {
    name: 'calibration',
    title: 'Calibration',
    chart(version: PlottedVersion): ChartBody | undefined {
      const points = version.curves?.calibration?.map((at) => ({
        x: at.predicted,
        y: at.actual,
        rows: at.rows,
      }));
      if (!points) return undefined;
      return {
        kind: 'xy',
        subtitle: `${caption(version)} · a larger dot holds more of them`,
        x: share('Predicted probability'),
        y: share('Observed rate'),
        series: [{ name: 'Rows', mark: 'dots', points }, straight('Perfect', 'guide', [0, 1], (x) => x)],
      };
    },
  },
  {
    name: 'actual-against-predicted',
    title: 'Actual against predicted',
    chart(version: PlottedVersion): ChartBody | undefined {
      const { actualAgainstPredicted, fittedLine } = version.curves ?? {};
      const points = actualAgainstPredicted?.map((at) => ({ x: at.predicted, y: at.actual, rows: at.rows }));
      if (!points?.length) return undefined;
      const ends = [Math.min(...points.map(({ x }) => x)), Math.max(...points.map(({ x }) => x))];
      const series: Series[] = [
        { name: 'Rows', mark: 'dots', points },
        straight('Perfect', 'guide', ends, (x) => x),
      ];
      if (fittedLine) {
        const { slope, intercept } = fittedLine;
        series.push(straight(`Fit, slope ${rounded(slope)}`, 'line', ends, (x) => intercept + slope * x));
      }
      const target = withUnit(version.target, version.recipe);
      const subtitle = caption(version, 'R²', version.metrics.test?.r2);
      return {
        kind: 'xy',
        subtitle,
        x: { label: `Predicted ${target}` },
        y: { label: `Actual ${target}` },
        series,
      };
    },
  },
  {
    name: 'residuals',
    title: 'Residuals',
    chart(version: PlottedVersion): ChartBody | undefined {
      const bins = version.curves?.residuals;
      if (!bins) return undefined;
      return {
        kind: 'histogram',
        subtitle: caption(version, 'RMSE', version.metrics.test?.rmse),
        x: { label: `Actual less predicted ${withUnit(version.target, version.recipe)}` },
        y: { label: 'Rows', whole: true },
        bins,
      };
    },
  },
];
