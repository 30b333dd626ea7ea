import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Notice, Warnings } from '../../components/feedback';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { count, figure, metric, percent } from '../../text/format';
import { metricLabels, metricsOf, type Version } from './metrics';

type Row = { label: string; metrics: Schemas['Metrics'] };

/** The headline beside what a model must beat, since cash tips make taxi figures look better than they are. */
export function Quality({ version }: { version: Version }): VNode {
  const { test, training, baseline, cardOnly, interval } = version.metrics;
  if (!test)
    return (
      <Notice tone="plain">
        This version was not tested: no rows were kept from its training, or it was imported.
      </Notice>
    );
  const candidates = [
    { label: 'This version', metrics: test },
    { label: cardOnly ? 'Payment type alone' : 'Baseline', metrics: baseline },
    { label: 'On card trips only', metrics: cardOnly },
    { label: 'On its training rows', metrics: training },
  ];
  const columns: Column<Row>[] = [
    { head: <span class="unseen">Predictions</span>, cell: ({ label }) => label },
    ...metricsOf[version.task].map((name, rank) => ({
      head: metricLabels[name],
      end: true,
      minor: rank > 1,
      cell: ({ metrics }: Row) =>
        metrics === test ? <strong>{metric(metrics[name])}</strong> : metric(metrics[name]),
    })),
    { head: 'Rows', end: true, minor: true, cell: ({ metrics }) => count(metrics.rows) },
  ];
  const covered =
    interval &&
    version.interval &&
    `Its ${percent(version.interval)} intervals held ${percent(interval.coverage)} of them, and were ${figure(interval.meanWidth)} wide on average.`;
  return (
    <Card title="On test rows" note={<>Nothing was fitted on the test rows. {covered}</>}>
      <Warnings warnings={[...new Set(Object.values(test.undefinedReasons ?? {}))]} />
      <Table
        label="Test metrics"
        columns={columns}
        rows={candidates.filter((row): row is Row => row.metrics !== undefined)}
      />
    </Card>
  );
}
