import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Badge, Warnings } from '../../components/feedback';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { count, counted, moment } from '../../text/format';
import { JobState } from '../jobs/job-state';
import { Verdict } from './live-checks';

type Run = Schemas['AutomationRun'];

export const hasFailed = ({ state, files, training }: Run): boolean =>
  state === 'failed' || training?.error !== undefined || files.some(({ error }) => error !== undefined);

function outcome({ error, willRetry, evaluation }: Schemas['AutomationFile']): VNode {
  if (error)
    return <Badge tone={willRetry ? 'warn' : 'bad'}>{willRetry ? 'to be tried again' : 'failed'}</Badge>;
  return evaluation?.status ? <Verdict status={evaluation.status} /> : <Badge tone="plain">handled</Badge>;
}

const columnsOf = (model: string): Column<Schemas['AutomationFile']>[] => [
  { head: 'File', wraps: true, cell: ({ blob }) => blob },
  { head: 'Outcome', cell: outcome },
  {
    head: 'Scored',
    end: true,
    cell: ({ scoring }) =>
      scoring && <a href={`/jobs/${scoring.id}`}>{counted(scoring.rows.total, 'row')}</a>,
  },
  { head: 'Not scored', end: true, cell: ({ scoring }) => scoring && count(scoring.rows.failed) },
  {
    head: 'Figures',
    end: true,
    cell: ({ evaluation }) => evaluation && <a href={`/models/${model}/evaluations`}>Evaluation</a>,
  },
];

export function RunCard({ run }: { run: Run }): VNode {
  const { model, startedAt, trigger, actor, files, training, pruned, advice } = run;
  const problems = [
    run.error,
    training?.error,
    ...files.flatMap(({ error, warnings }) => [error, ...warnings]),
    ...run.warnings,
  ];
  return (
    <Card
      title={`Run of ${moment(startedAt)}`}
      note={`${trigger === 'schedule' ? 'On schedule' : `Asked for by ${actor}`} · ${counted(files.length, 'new file')}`}
      actions={
        run.state === 'succeeded' && hasFailed(run) ? (
          <Badge tone="bad">failed in part</Badge>
        ) : (
          <JobState job={run} />
        )
      }
    >
      <Warnings
        warnings={[...new Set(problems)].filter((problem) => problem !== undefined)}
        advice={advice}
      />
      {files.length > 0 && <Table label="Files" columns={columnsOf(model)} rows={files} />}
      {training?.version && (
        <p>
          It trained <a href={`/models/${model}/versions/${training.version}`}>{training.version}</a>, which
          was {!training.promoted && 'not '}promoted. {training.reason}
        </p>
      )}
      {pruned.length > 0 && <p class="muted small">It deleted {counted(pruned.length, 'old version')}.</p>}
    </Card>
  );
}
