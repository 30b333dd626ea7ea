import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { saveFile } from '../../api/files';
import { Failure, Loaded } from '../../components/feedback';
import { Icon } from '../../components/icon';
import { Card } from '../../components/page';
import { useAction } from '../../state/use-action';
import { useLoad } from '../../state/use-load';
import { count } from '../../text/format';
import { AnswerTable } from './answer-table';

const PAGE_ROWS = 100;
const formats = [
  ['csv', 'CSV'],
  ['parquet', 'Parquet'],
] as const;

export function Rows({
  dataset: {
    name,
    rows: { kept },
  },
}: {
  dataset: Schemas['Dataset'];
}): VNode {
  const path = { name };
  const [offset, setOffset] = useState(0);
  const load = useLoad(
    async (signal) => {
      const body = { sql: `from data limit ${PAGE_ROWS} offset ${offset}` };
      const answer = await unwrap(api.POST('/v1/datasets/{name}/query', { params: { path }, body, signal }));
      return { ...(answer as Schemas['QueryAnswer']), first: offset };
    },
    [name, offset],
  );
  const download = useAction(async (format: 'csv' | 'parquet') => {
    const params = { path, query: { format } };
    saveFile(
      await unwrap(api.GET('/v1/datasets/{name}/download', { params, parseAs: 'blob' })),
      `${name}.${format}`,
    );
  });
  const downloads = formats.map(([format, label]) => (
    <button class="button compact" disabled={download.busy} onClick={() => download.run(format)}>
      <Icon name="download" /> All as {label}
    </button>
  ));
  return (
    <Loaded load={load}>
      {({ columns, rows, first }) => (
        <Card
          title={`Rows ${count(first + 1)} to ${count(first + rows.length)} of ${count(kept)}`}
          actions={downloads}
        >
          <Failure error={download.error} />
          <AnswerTable label="Rows" columns={columns} rows={rows} />
          <div class="row">
            <button
              class="button compact"
              disabled={first === 0}
              onClick={() => setOffset(Math.max(0, first - PAGE_ROWS))}
            >
              Previous
            </button>
            <button
              class="button compact"
              disabled={first + rows.length >= kept}
              onClick={() => setOffset(first + rows.length)}
            >
              Next
            </button>
          </div>
        </Card>
      )}
    </Loaded>
  );
}
