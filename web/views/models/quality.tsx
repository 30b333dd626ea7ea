import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Notice, Warnings } from '../../components/feedback';
import { Card } from '../../components/page';
import { Table } from '../../components/table';
import { alike, count, figure, percent } from '../../text/format';
import { metricColumn } from './metric-column';
import { metricsFor, type Version } from './metrics';

type Row = { label: string; metrics: Schemas['Metrics'] };

function describeRows({ split, time }: Version): string {
  if (!split?.trainingRows)
    return 'These are all the rows of the dataset that it was imported with. If it was fitted on them, the figures flatter it.';
  if (time)
    return `The test rows are the latest by ${time.column}, and the figures are those of a fit on the rows before them.`;
  if (split.groupBy)
    return `Nothing was fitted on the test rows, whose values of ${split.groupBy} were all new.`;
  if (split.column)
    return `Nothing was fitted on the test rows, which are those with ${split.column} from ${split.testFrom} on.`;
  return 'Nothing was fitted on the test rows. They were drawn at random, so they say little of later rows or new groups.';
}

function describeBaseline({ task, time, exposure, metrics }: Version): string {
  if (metrics.cardOnly) return "The baseline predicts each payment type's mean, whatever the trip.";
  if (task !== 'regression') return "The baseline gives every row each class's share of the rows.";
  if (time?.series) return "The baseline repeats each series' last season.";
  return `The baseline predicts the same ${exposure ? 'rate' : 'mean'} for every row.`;
}

function Quantiles({ quantiles }: { quantiles: Schemas['QuantileMetrics'][] }): VNode {
  const loss = alike(quantiles.map(({ pinballLoss }) => pinballLoss));
  return (
    <Table
      label="Quantiles"
      rows={quantiles}
      columns={[
        { head: 'Quantile', cell: ({ level }) => level },
        { head: 'Rows at or below it', end: true, cell: ({ atOrBelow }) => percent(atOrBelow) },
        {
          head: (
            <>
              Pinball loss <small>lower is better</small>
            </>
          ),
          end: true,
          cell: ({ pinballLoss }) => loss(pinballLoss),
        },
      ]}
    />
  );
}

/** The headline beside what a model must beat, since cash tips make taxi figures look better than they are. */
export function Quality({ version }: { version: Version }): VNode {
  const { test, training, baseline, cardOnly, interval, quantiles } = version.metrics;
  if (!test)
    return (
      <Notice tone="plain">
        This version was not tested: no rows were kept from its training, or it was imported.
      </Notice>
    );
  const rows = [
    { label: 'This version', metrics: test },
    { label: 'Baseline', metrics: baseline },
    { label: 'On card trips only', metrics: cardOnly },
    { label: 'On its training rows', metrics: training },
  ].filter((row): row is Row => row.metrics !== undefined);
  const covered =
    interval &&
    version.interval &&
    `Its ${percent(version.interval)} intervals held ${percent(interval.coverage)} of the rows, and were ${figure(interval.meanWidth)} wide on average.`;
  return (
    <Card
      title={version.split?.trainingRows ? 'On test rows' : 'On its dataset'}
      note={describeRows(version)}
    >
      <Warnings warnings={[...new Set(Object.values(test.undefinedReasons ?? {}))]} />
      <Table<Row>
        label="Test metrics"
        rows={rows}
        columns={[
          {
            head: <span class="unseen">Predictions</span>,
            cell: ({ label, metrics }) => (metrics === test ? <strong>{label}</strong> : label),
          },
          ...metricsFor(version).map((name) => metricColumn(name, rows, ({ metrics }) => metrics)),
          { head: 'Rows', end: true, cell: ({ metrics }) => count(metrics.rows) },
        ]}
      />
      <p class="muted small">
        {baseline && describeBaseline(version)} {covered}
      </p>
      {quantiles && <Quantiles quantiles={quantiles} />}
    </Card>
  );
}
