import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Facts } from '../../components/figures';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { counted, figure, percent, sentence } from '../../text/format';
import type { Version } from './metrics';

const shown = (value: unknown): string =>
  typeof value === 'number' && !Number.isInteger(value) ? figure(value) : String(value);

function describeMember({
  algorithm,
  params,
  fits,
  rounds,
  randomThresholds,
}: Schemas['BlendMember']): string {
  return [
    counted(fits, 'fit'),
    ...(rounds === undefined
      ? []
      : [`${counted(rounds, algorithm === 'neural-network' ? 'epoch' : 'round')} in all`]),
    ...(randomThresholds ? ['random thresholds'] : []),
    // A member's rounds were chosen by early stopping, and `maxIter` was only their limit.
    ...Object.entries(params)
      .filter(([name]) => rounds === undefined || name !== 'maxIter')
      .map(([name, value]) => `${name} ${shown(value)}`),
  ].join(', ');
}

const columns: Column<Schemas['BlendMember']>[] = [
  { head: 'Member', wraps: true, cell: ({ algorithm }) => sentence(algorithm) },
  { head: 'Share', end: true, cell: ({ weight }) => percent(weight) },
  { head: 'How it was fitted', wraps: true, cell: describeMember },
];

export function Parameters({ version: { members, params } }: { version: Version }): VNode {
  return members ? (
    <Card title="Members" note="tipjar chose these models and their parameters, and blends their answers.">
      <Table label="Members" columns={columns} rows={members} />
    </Card>
  ) : (
    <Card title="Parameters">
      <Facts items={Object.entries(params).map(([param, value]) => [param, String(value)])} />
    </Card>
  );
}
