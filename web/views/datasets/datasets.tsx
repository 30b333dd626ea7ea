import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { listDatasets } from '../../api/lists';
import { Badge, Empty, Loaded } from '../../components/feedback';
import { Card, Page } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { count, moment } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { NewDataset } from './new-dataset';

const columns: Column<Schemas['Dataset']>[] = [
  { head: 'Name', cell: ({ name }) => <a href={`/datasets/${name}`}>{name}</a> },
  {
    head: 'Recipe',
    minor: true,
    cell: ({ recipe, generated }) => (
      <span class="row">
        {recipe} {generated && <Badge tone="plain">generated</Badge>}
      </span>
    ),
  },
  { head: 'Rows', end: true, cell: ({ rows }) => count(rows.kept) },
  { head: 'Dropped', end: true, cell: ({ rows }) => count(rows.read - rows.kept) },
  { head: 'Columns', end: true, minor: true, cell: (dataset) => count(dataset.columns.length) },
  { head: 'Created', end: true, minor: true, cell: ({ createdAt }) => moment(createdAt) },
];

export function DatasetsView(): VNode {
  const load = useLoad(listDatasets, []);
  return (
    <Page
      title="Datasets"
      lead="Files become clean, unchanging tables that you can plot, query and train on."
    >
      <NewDataset taken={load.value?.map(({ name }) => name) ?? []} />
      <Loaded load={load}>
        {(datasets) => (
          <Card>
            {datasets.length > 0 ? (
              <Table
                label="Datasets"
                columns={columns}
                rows={datasets.toSorted((a, b) => b.createdAt.localeCompare(a.createdAt))}
              />
            ) : (
              <Empty icon="table" title="No datasets yet">
                Drop a file above. You will see what was kept, and the reason for every row that was not.
              </Empty>
            )}
          </Card>
        )}
      </Loaded>
    </Page>
  );
}
