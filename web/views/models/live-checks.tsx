import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Badge, type Tone } from '../../components/feedback';
import { type Column, Table } from '../../components/table';
import { alike, percent } from '../../text/format';

type Check = Schemas['LiveCheck'];
type Status = Schemas['VersionPerformance']['status'];

const verdicts: Record<Status, [Tone, string]> = {
  'too-few-outcomes': ['plain', 'too few outcomes'],
  untested: ['plain', 'never tested'],
  'as-tested': ['good', 'as tested'],
  better: ['good', 'better than tested'],
  worse: ['bad', 'worse than tested'],
};

const checkLabels: Record<Check['check'], string> = {
  loss: 'Mean loss',
  'typical-loss': 'Loss on typical rows',
  'error-rate': 'Share of wrong classes',
  bias: 'Prediction less outcome, on average',
  coverage: 'Outcomes inside their interval',
};

export function Verdict({ status }: { status: Status }): VNode {
  return <Badge tone={verdicts[status][0]}>{verdicts[status][1]}</Badge>;
}

const formatOf = ({ check, live, test }: Check): ((value: number) => string) =>
  check === 'coverage' || check === 'error-rate' ? percent : alike([live, test]);

const columns: Column<Check>[] = [
  { head: 'Check', wraps: true, cell: ({ check }) => checkLabels[check] },
  { head: 'Verdict', cell: ({ status }) => <Verdict status={status} /> },
  { head: 'Now', end: true, cell: (check) => formatOf(check)(check.live) },
  { head: 'As tested', end: true, cell: (check) => formatOf(check)(check.test) },
  {
    head: 'Chance would give',
    end: true,
    cell: (check) => check.plausible.map((end) => formatOf(check)(end)).join(' to '),
  },
  { head: 'Matters from', end: true, cell: (check) => `±${formatOf(check)(check.tolerance)}` },
];

/** Why a status is what it is. */
export function LiveChecks({ checks }: { checks: Check[] }): VNode {
  return (
    <>
      <p class="muted small">
        A check fails when its figure is beyond what chance would give, and far enough from the tested one to
        matter.
      </p>
      <Table label="Checks" columns={columns} rows={checks} />
    </>
  );
}
