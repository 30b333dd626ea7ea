import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { DropZone } from '../../components/drop-zone';
import { Loaded } from '../../components/feedback';
import { Select } from '../../components/fields';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { UploadForm } from '../../components/upload-form';
import { bytes, count, moment } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { DownloadScoring } from '../jobs/scoring-result';
import type { ModelFacts } from './model';

type Scoring = Schemas['Scoring'];

const RECENT = 10;

const columns: Column<Scoring>[] = [
  { head: 'Scored', cell: ({ createdAt }) => moment(createdAt) },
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
  const [files, setFiles] = useState<File[]>([]);
  const [version, setVersion] = useState(serving.version);
  const [format, setFormat] = useState<Scoring['format']>('csv');
  const path = { name };
  const recent = useLoad(
    () => unwrap(api.GET('/v1/models/{name}/scorings', { params: { path, query: { limit: RECENT } } })),
    [name],
  );
  return (
    <>
      <Card>
        <UploadForm
          label="Score"
          files={{ file: files }}
          ready={files.length > 0}
          start={(sending) =>
            unwrap(
              api.POST('/v1/models/{name}/scorings', {
                params: { path, query: { version, format } },
                ...sending,
              }),
            )
          }
        >
          <DropZone
            label="Drop a file to score, or choose it"
            hint="Every row comes back, with its prediction beside it"
            files={files}
            onChange={setFiles}
          />
          <div class="fields roomy">
            <Select
              label="Version"
              value={version}
              choices={versions.map((other) => other.version)}
              onChange={setVersion}
            />
            <Select
              label="Result as"
              value={format}
              choices={[
                ['csv', 'CSV'],
                ['parquet', 'Parquet'],
              ]}
              onChange={(chosen) => setFormat(chosen as Scoring['format'])}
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
