import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Badge, Warnings } from '../../components/feedback';
import { Bars, type Fact, Stats } from '../../components/figures';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { bytes, count, figure, percent } from '../../text/format';

type Dataset = Schemas['Dataset'];

function values({ type, min, max, earliest, latest, top = [] }: Schemas['ColumnProfile']): string {
  if (type === 'category')
    return top
      .slice(0, 5)
      .map(({ value }) => value)
      .join(', ');
  if (type === 'datetime')
    return earliest && latest ? `${earliest.slice(0, 10)} to ${latest.slice(0, 10)}` : '';
  if (min === undefined) return '';
  return min === max ? figure(min) : `${figure(min)} to ${figure(max)}`;
}

function profileColumns({ name, rows }: Dataset): Column<Schemas['ColumnProfile']>[] {
  return [
    {
      head: 'Column',
      cell: (column) => (
        <a href={`/datasets/${name}/plots?${new URLSearchParams({ column: column.name })}`}>{column.name}</a>
      ),
    },
    {
      head: 'Type',
      minor: true,
      cell: ({ type }) => <Badge tone={type === 'number' ? 'plain' : 'info'}>{type}</Badge>,
    },
    { head: 'Values', cell: values },
    { head: 'Mean', end: true, minor: true, cell: ({ mean }) => (mean === undefined ? '' : figure(mean)) },
    { head: 'Distinct (est.)', end: true, minor: true, cell: ({ distinct }) => count(distinct) },
    {
      head: 'Missing',
      end: true,
      cell: ({ missing }) => (missing > 0 ? percent(missing / rows.kept) : <span class="muted">none</span>),
    },
  ];
}

function Dropped({ rows }: { rows: Dataset['rows'] }): VNode {
  const bars = Object.entries(rows.dropped)
    .filter(([, dropped]) => dropped > 0)
    .sort(([, a], [, b]) => b - a)
    .map(([reason, dropped]) => {
      const places = Object.hasOwn(rows.examples, reason) ? rows.examples[reason].slice(0, 3) : [];
      const where = places.map(({ file, line }) => `${file}, line ${line}`).join('; ');
      const label = (
        <>
          {reason} {where && <div class="muted small">{where}</div>}
        </>
      );
      return { label, value: dropped, text: count(dropped), marked: true };
    });
  return (
    <Card title="Why rows were dropped" note="Each is counted under the first rule that it failed.">
      <Bars label="Dropped rows by reason" bars={bars} />
    </Card>
  );
}

export function Profile({ dataset }: { dataset: Dataset }): VNode {
  const { read, kept } = dataset.rows;
  const matched = Object.entries(dataset.matched ?? {}).map(([join, share]): Fact => [
    `Matched at ${join}`,
    percent(share),
  ]);
  return (
    <>
      <Card>
        <Stats
          items={[
            ['Rows read', count(read)],
            ['Kept', count(kept)],
            ['Dropped', count(read - kept)],
            ...matched,
            ['Stored size', bytes(dataset.bytes)],
          ]}
        />
        <Warnings warnings={dataset.warnings} advice={dataset.advice} />
        {dataset.advice && (
          <p class="muted small">
            A dataset never changes. To read its file in another way, <a href="/datasets">drop it again</a>.
          </p>
        )}
      </Card>
      {dataset.source && (
        <Card
          title="Made by a query"
          note={
            <>
              Over <a href={`/datasets/${dataset.source.dataset}`}>{dataset.source.dataset}</a>.
            </>
          }
        >
          <pre class="command">{dataset.source.sql}</pre>
        </Card>
      )}
      {read > kept && <Dropped rows={dataset.rows} />}
      <Card>
        <Table label="Columns" columns={profileColumns(dataset)} rows={dataset.columns} />
      </Card>
    </>
  );
}
