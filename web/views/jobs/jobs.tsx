import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Empty, Loaded } from '../../components/feedback';
import { Card, Page } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { moment, sentence } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { duration, isActive, type Job, JobState, productOf } from './job-state';

const PAGE = 25;

function outcome(job: Job): VNode | string | undefined {
  const product = productOf(job);
  if (product) return <a href={product.href}>{product.name}</a>;
  return job.state === 'running'
    ? `${Math.floor(100 * job.progress)}% · ${job.message ?? ''}`
    : job.error?.detail;
}

const columns: Column<Job>[] = [
  { head: 'Job', cell: ({ id, kind }) => <a href={`/jobs/${id}`}>{sentence(kind)}</a> },
  { head: 'State', cell: (job) => <JobState job={job} /> },
  { head: 'Outcome', minor: true, cell: outcome },
  { head: 'Took', end: true, cell: duration },
  { head: 'Created', end: true, minor: true, cell: ({ createdAt }) => moment(createdAt) },
];

export function JobsView(): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const load = useLoad(
    () => unwrap(api.GET('/v1/jobs', { params: { query: { limit: PAGE, cursor } } })),
    [cursor],
    ({ items }) => (items.some(isActive) ? 1000 : 5000),
  );
  const next = load.value?.next;
  return (
    <Page
      title="Jobs"
      lead="Ingesting, training and scoring run here, apart from the process that serves predictions."
    >
      <Loaded load={load}>
        {({ items }) => (
          <Card>
            {items.length > 0 ? (
              <Table label="Jobs" columns={columns} rows={items} />
            ) : (
              <Empty
                icon="clock"
                title="No jobs yet"
                actions={
                  <a class="button primary" href="/datasets">
                    Add a dataset
                  </a>
                }
              >
                Adding a dataset, training a model or scoring a file starts one.
              </Empty>
            )}
          </Card>
        )}
      </Loaded>
      <div class="row">
        {cursor && (
          <button class="button" onClick={() => setCursors(cursors.slice(0, -1))}>
            Newer
          </button>
        )}
        {next && (
          <button class="button" onClick={() => setCursors([...cursors, next])}>
            Older
          </button>
        )}
      </div>
    </Page>
  );
}
