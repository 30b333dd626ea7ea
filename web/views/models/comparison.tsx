import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Notice } from '../../components/feedback';
import { Select } from '../../components/fields';
import { Card } from '../../components/page';
import { Table } from '../../components/table';
import { alike, count, seconds } from '../../text/format';
import { fromAddress, rememberInAddress } from '../../state/address';
import { algorithmOf, directionOf, metricLabels, metricsFor, type Version } from './metrics';

type Line = [label: string, of: (version: Version) => string | undefined];

/** Every metric, then whatever else differs between the two. */
function linesOf(pair: Version[]): Line[] {
  const metrics = [...new Set(pair.flatMap(metricsFor))];
  const params = Object.keys(pair[0].params).filter(
    (name) => pair[0].algorithm === pair[1].algorithm || name in pair[1].params,
  );
  const others: Line[] = [
    ['Algorithm', algorithmOf],
    ['Target', ({ target }) => target],
    ['Dataset', ({ dataset }) => dataset?.name],
    ['Training rows', ({ split }) => split && count(split.trainingRows)],
    [
      'Own features',
      ({ features }) =>
        features.filter((name) => !pair.every((other) => other.features.includes(name))).join(', '),
    ],
    ['Fit time', ({ timings }) => timings && seconds(timings.fitSeconds)],
    ...params.map((name): Line => [
      name,
      ({ members, params: own }) => (members ? 'automatic' : own[name]?.toString()),
    ]),
  ];
  return [
    ...metrics.map((name): Line => [
      `${metricLabels[name]} (${directionOf(name)})`,
      (version) => alike(pair.map((each) => each.metrics.test?.[name]))(version.metrics.test?.[name]),
    ]),
    ...others.filter(([, of]) => of(pair[0]) !== of(pair[1])),
  ];
}

export function Comparison({ versions, serving }: { versions: Version[]; serving: Version }): VNode {
  const [chosen, setChosen] = useState({ a: fromAddress('a') ?? '', b: fromAddress('b') ?? '' });
  const a = versions.find(({ version }) => version === chosen.a) ?? serving;
  const b =
    versions.find(({ version }) => version === chosen.b) ?? versions.filter((other) => other !== a)[0];
  function choose(change: Partial<typeof chosen>): void {
    const next = { a: a.version, b: b.version, ...change };
    setChosen(next);
    rememberInAddress(next);
  }
  const choices = versions.map(({ version }) => version);
  return (
    <Card title="Compare two versions" note="Their metrics on test rows, and whatever else differs.">
      <div class="fields roomy">
        <Select
          label="Version A"
          value={a.version}
          choices={choices}
          onChange={(version) => choose({ a: version })}
        />
        <Select
          label="Version B"
          value={b.version}
          choices={choices}
          onChange={(version) => choose({ b: version })}
        />
      </div>
      {a.split?.testSet !== b.split?.testSet && (
        <Notice tone="warn">
          These two were not tested on the same rows, so their metrics cannot say which is better.
        </Notice>
      )}
      <Table<Line>
        label="Comparison"
        layout="even"
        rows={linesOf([a, b])}
        columns={[
          {
            head: <span class="unseen">Measure</span>,
            cell: ([label]) => <span class="muted">{label}</span>,
          },
          { head: 'A', cell: ([, of]) => of(a) || '–' },
          { head: 'B', cell: ([, of]) => of(b) || '–' },
        ]}
      />
    </Card>
  );
}
