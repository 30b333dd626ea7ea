import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Failure, Loaded, Notice, Progress } from '../../components/feedback';
import { Facts } from '../../components/figures';
import { Card, Page } from '../../components/page';
import { moment, sentence } from '../../text/format';
import { fromAddress, navigate } from '../../state/address';
import { useAction } from '../../state/use-action';
import { useLoad } from '../../state/use-load';
import { duration, isActive, type Job, JobState, productOf, subjectOf } from './job-state';
import { ScoringResult } from './scoring-result';

const POLL_MILLISECONDS = 400;

function Status({ job, onChange }: { job: Job; onChange: () => void }): VNode {
  const cancel = useAction(() =>
    unwrap(api.POST('/v1/jobs/{id}/cancel', { params: { path: { id: job.id } } })).then(onChange),
  );
  const waiting = job.state === 'queued' ? 'Waiting for its turn' : 'Starting';
  return (
    <Card>
      {isActive(job) && <Progress label={job.message ?? waiting} fraction={job.progress} />}
      {job.state === 'cancelled' && (
        <Notice tone="warn">This job was cancelled, and nothing of it was kept.</Notice>
      )}
      {job.state === 'failed' && <Failure error={job.error} />}
      <Facts
        items={[
          ['State', <JobState job={job} />],
          ['Created', moment(job.createdAt)],
          [isActive(job) ? 'Running for' : 'Took', duration(job)],
          ['Started by', job.actor],
          ['Id', <code>{job.id}</code>],
        ]}
      />
      {job.state === 'failed' && fromAddress('follow') !== undefined && (
        <div class="row">
          <button class="button" onClick={() => history.back()}>
            Back to the form
          </button>
        </div>
      )}
      {isActive(job) && (
        <div class="row">
          <button class="button danger" disabled={cancel.busy} onClick={() => cancel.run()}>
            Cancel job
          </button>
          <Failure error={cancel.error} />
        </div>
      )}
    </Card>
  );
}

export function JobView({ id }: { id: string }): VNode {
  const load = useLoad(
    () => unwrap(api.GET('/v1/jobs/{id}', { params: { path: { id } } })),
    [id],
    (job) => (isActive(job) ? POLL_MILLISECONDS : undefined),
  );
  const product = load.value && productOf(load.value);
  // Whoever started the job goes on to what it made.
  useEffect(() => {
    if (product && fromAddress('follow') !== undefined) navigate(product.href, { replace: true });
  }, [product?.href]);
  return (
    <Page
      title={load.value ? sentence(load.value.kind) : 'Job'}
      lead={load.value && subjectOf(load.value)}
      crumbs={[['Jobs', '/jobs']]}
      actions={
        product && (
          <a class="button primary" href={product.href}>
            Open the {product.noun}
          </a>
        )
      }
    >
      <Loaded load={load}>
        {(job) => (
          <>
            {job.kind === 'scoring' && job.state === 'succeeded' && (
              <ScoringResult scoring={job.result as Schemas['Scoring']} />
            )}
            <Status job={job} onChange={load.reload} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
