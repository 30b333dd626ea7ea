import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { alike, count } from '../../text/format';
import { ConfusionTable } from './confusion';
import { metricLabels, type Version } from './metrics';

/** With more, the table is too wide to read, and the plot of it serves better. */
const MAX_TABULATED_CLASSES = 8;
const MAX_CLASSES_BESIDE = 3;

type Row = Schemas['ClassMetrics'] & { name: string };

const columns: Column<Row>[] = [
  { head: 'Class', cell: ({ name }) => name },
  ...(['precision', 'recall', 'f1'] as const).map((name) => ({
    head: metricLabels[name],
    end: true,
    cell: (row: Row) => alike([1])(row[name]),
  })),
  { head: 'Rows', end: true, minor: true, cell: ({ rows }) => count(rows) },
];

/** How a multi-class version did on each class's test rows. */
export function Classes({ version: { classes = [], metrics } }: { version: Version }): VNode | null {
  const rows = metrics.test?.perClass?.map((figures, k) => ({ ...figures, name: classes[k] }));
  if (!rows) return null;
  const matrix = classes.length <= MAX_TABULATED_CLASSES && metrics.test?.confusionMatrix;
  return (
    <div class={classes.length <= MAX_CLASSES_BESIDE ? 'columns' : 'stack'}>
      <Card title="By class" note="Higher is better.">
        <Table
          label="Test metrics by class"
          columns={columns}
          rows={rows}
          layout={matrix ? undefined : 'tall'}
        />
      </Card>
      {matrix && (
        <Card title="Confusion matrix">
          <ConfusionTable classes={classes} matrix={matrix} />
        </Card>
      )}
    </div>
  );
}
