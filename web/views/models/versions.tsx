import type { VNode } from 'preact';
import { GeneratedBadge } from '../../components/feedback';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { AliasBadges, Champion, Promote } from './champion';
import { Comparison } from './comparison';
import { Leaderboard } from './leaderboard';
import { algorithmOf, metricsFor, type Version } from './metrics';
import type { ModelFacts } from './model';
import { metricColumn } from './metric-column';

export function Versions({
  model,
  versions,
  serving,
  onChange,
}: ModelFacts & { onChange: () => void }): VNode {
  const rivals = versions.filter(({ split }) => split?.testSet === serving.split?.testSet);
  const columns: Column<Version>[] = [
    {
      head: 'Version',
      cell: ({ version, dataset, note }) => (
        <>
          <span class="row wraps">
            <a class="mono" href={`/models/${model.name}/versions/${version}`}>
              {version}
            </a>
            <AliasBadges model={model} version={version} />
            <GeneratedBadge generated={dataset?.generated} />
          </span>
          {note && <div class="muted small note">{note}</div>}
        </>
      ),
    },
    { head: 'Algorithm', minor: true, cell: algorithmOf },
    {
      head: 'Dataset',
      minor: true,
      cell: ({ dataset }) => dataset?.name ?? <span class="muted">imported</span>,
    },
    ...metricsFor(serving)
      .slice(0, 3)
      .map((name, rank) => metricColumn(name, versions, ({ metrics }) => metrics.test, { minor: rank > 0 })),
    {
      head: <span class="unseen">Actions</span>,
      end: true,
      cell: ({ version }) => (
        <Promote key={version} model={model} version={version} look="compact" onChange={onChange} />
      ),
    },
  ];
  return (
    <>
      <Card>
        <Table label="Versions" columns={columns} rows={versions} />
      </Card>
      <Champion model={model} onChange={onChange} />
      {serving.metrics.test && rivals.length > 1 && (
        <Leaderboard key={serving.version} serving={serving} rivals={rivals} />
      )}
      {versions.length > 1 && <Comparison versions={versions} serving={serving} />}
    </>
  );
}
