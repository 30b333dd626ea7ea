import type { VNode } from 'preact';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Empty } from '../../components/feedback';
import { Card, Page } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { moment, sentence } from '../../text/format';
import { duration, isActive, type Job, JobState, productOf, subjectOf } from './job-state';
import { Worded } from '../../components/advice';
import { Paged } from '../../components/pager';

const PAGE = 25;

function outcome(job: Job): VNode | string | undefined {
  const product = productOf(job);
  if (product) return <a href={product.href}>{product.name}</a>;
  return job.state === 'running'
    ? `${Math.floor(100 * job.progress)}% · ${job.message ?? ''}`
    : job.error && <Worded message={job.error.detail} advice={job.error.advice} />;
}

const columns: Column<Job>[] = [
  { head: 'Job', cell: ({ id, kind }) => <a href={`/jobs/${id}`}>{sentence(kind)}</a> },
  { head: 'Of', wraps: true, cell: subjectOf },
  { head: 'State', cell: (job) => <JobState job={job} /> },
  { head: 'Outcome', minor: true, cell: outcome },
  { head: 'Took', end: true, minor: true, cell: duration },
  { head: 'Created', end: true, minor: true, cell: ({ createdAt }) => moment(createdAt) },
];

export function JobsView(): VNode {
  return (
    <Page
      title="Jobs"
      lead="Ingesting, training and scoring run here, apart from the process that serves predictions."
    >
      <Paged
        page={(cursor) => unwrap(api.GET('/v1/jobs', { params: { query: { limit: PAGE, cursor } } }))}
        refreshAfter={(items) => (items.some(isActive) ? 1000 : 5000)}
      >
        {(items) => (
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
      </Paged>
    </Page>
  );
}
