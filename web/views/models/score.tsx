import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Loaded } from '../../components/feedback';
import { Select } from '../../components/fields';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { UploadForm, type Zone } from '../../components/upload-form';
import { bytes, count, moment } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { DownloadScoring } from '../jobs/scoring-result';
import type { ModelFacts } from './model';
import { useFileForm } from '../../components/file-form';
import { FilePreview } from '../../components/file-preview';
import { readOptions } from '../../components/read-options';

type Scoring = Schemas['Scoring'];

const RECENT = 10;
const zones: Zone[] = [
  ['file', 'Drop a file to score, or choose it', 'Every row comes back, with its prediction beside it'],
];

const columns: Column<Scoring>[] = [
  {
    head: 'File',
    wraps: true,
    cell: ({ id, sources }) => <a href={`/jobs/${id}`}>{sources?.join(', ') ?? 'Its job'}</a>,
  },
  { head: 'Scored', minor: true, cell: ({ createdAt }) => moment(createdAt) },
  { head: 'Version', minor: true, cell: ({ version }) => <code>{version}</code> },
  { head: 'Rows', end: true, cell: ({ rows }) => count(rows.total) },
  { head: 'Size', end: true, minor: true, cell: (scoring) => bytes(scoring.bytes) },
  {
    head: <span class="unseen">Actions</span>,
    end: true,
    cell: (scoring) => <DownloadScoring scoring={scoring} look="compact" />,
  },
];

export function Score({ model: { name }, versions, serving }: ModelFacts): VNode {
  const form = useFileForm(`score ${name}`);
  const version = form.bind('version', serving.version);
  const query = { ...form.query([...readOptions, 'format']), version: version.value };
  const path = { name };
  const recent = useLoad(
    () => unwrap(api.GET('/v1/models/{name}/scorings', { params: { path, query: { limit: RECENT } } })),
    [name],
  );
  return (
    <>
      <Card>
        <UploadForm
          form={form}
          label="Score"
          zones={zones}
          options={readOptions}
          start={(sending) =>
            unwrap(api.POST('/v1/models/{name}/scorings', { params: { path, query }, ...sending }))
          }
        >
          {form.files.file && (
            <FilePreview
              form={form}
              fields={['file']}
              query={{ ...form.query(readOptions), recipe: 'table' }}
            />
          )}
          <div class="fields roomy">
            <Select {...version} choices={versions.map((other) => other.version)} />
            <Select
              {...form.bind('format', 'csv')}
              label="Result as"
              choices={[
                ['csv', 'CSV'],
                ['parquet', 'Parquet'],
              ]}
            />
          </div>
        </UploadForm>
      </Card>
      <Loaded load={recent}>
        {({ items }) => (
          <>
            {items.length > 0 && (
              <Card title="Recent results">
                <Table label="Recent results" columns={columns} rows={items} />
              </Card>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}
