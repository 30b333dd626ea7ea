import type { VNode } from 'preact';
import { type Column, Table } from '../../components/table';
import { count } from '../../text/format';

/** `matrix` has the rows of each actual class, by predicted class. */
export function ConfusionTable({ classes, matrix }: { classes: string[]; matrix: number[][] }): VNode {
  const columns: Column<number>[] = [
    { head: 'Actual', cell: (actual) => classes[actual] },
    ...classes.map((name, predicted) => ({
      head: (
        <>
          <small>Predicted</small> {name}
        </>
      ),
      end: true,
      cell: (actual: number) => {
        const rows = count(matrix[actual][predicted]);
        return actual === predicted ? <strong>{rows}</strong> : rows;
      },
    })),
  ];
  return <Table label="Confusion matrix" columns={columns} rows={[...classes.keys()]} />;
}
