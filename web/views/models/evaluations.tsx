import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listDatasets } from '../../api/lists';
import { Empty, Failure, Loaded, Warnings } from '../../components/feedback';
import { Checks, Form, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { Paged } from '../../components/pager';
import { Table } from '../../components/table';
import { useAction } from '../../state/use-action';
import { useKept } from '../../state/use-kept';
import { useLoad } from '../../state/use-load';
import { count, moment } from '../../text/format';
import { LiveChecks, Verdict } from './live-checks';
import { metricColumn } from './metric-column';
import { metricsFor, type Version } from './metrics';
import type { ModelFacts } from './model';

const PAGE = 5;

function EvaluationCard({
  evaluation,
  versions,
}: {
  evaluation: Schemas['PastEvaluation'];
  versions: Version[];
}): VNode {
  const { dataset, version, createdAt, metrics, segments = [], status, checks, warnings } = evaluation;
  const own = versions.find((each) => each.version === version) ?? versions[0];
  const rows = [
    { label: 'All rows', metrics: metrics.test },
    ...segments.map((segment) => ({
      label: Object.entries(segment.values)
        .map(([name, value]) => `${name}: ${value ?? 'missing'}`)
        .join(', '),
      metrics: segment.metrics.test,
    })),
  ];
  return (
    <Card
      title={`On ${dataset.name}, ${moment(createdAt)}`}
      note={`Version ${version}.`}
      actions={status && <Verdict status={status} />}
    >
      <Warnings warnings={warnings} />
      <Table<(typeof rows)[number]>
        label="Segments"
        rows={rows}
        columns={[
          { head: 'Segment', cell: ({ label }) => label },
          { head: 'Rows', end: true, cell: (row) => count(row.metrics?.rows ?? 0) },
          ...metricsFor(own)
            .slice(0, 4)
            .map((name) => metricColumn(name, rows, (row) => row.metrics)),
        ]}
      />
      {status === 'worse' && checks && <LiveChecks checks={checks} />}
    </Card>
  );
}

function EvaluationForm({
  facts,
  datasets,
  onDone,
}: {
  facts: ModelFacts;
  datasets: Schemas['Dataset'][];
  onDone: () => void;
}): VNode {
  const { model, versions, serving } = facts;
  const [form, change] = useKept<{ dataset?: string; version?: string; by: string[] }>(
    `evaluate ${model.name}`,
    { by: [] },
  );
  const version = versions.find((each) => each.version === form.version) ?? serving;
  const labelled = datasets.filter(({ columns }) => columns.some(({ name }) => name === version.target));
  const dataset = labelled.find(({ name }) => name === form.dataset) ?? labelled.at(0);
  const names = dataset?.columns.map(({ name }) => name) ?? [];
  const by = form.by.filter((name) => names.includes(name));
  const evaluate = useAction(async () => {
    const body = { dataset: dataset!.name, version: version.version, by: by.length > 0 ? by : undefined };
    await unwrap(
      api.POST('/v1/models/{name}/evaluations', {
        params: { path: { name: model.name }, query: { wait: true } },
        body,
      }),
    );
    onDone();
  });
  if (!dataset)
    return (
      <Empty
        icon="table"
        title="No rows to evaluate on"
        actions={
          <a class="button" href="/datasets">
            Add a dataset
          </a>
        }
      >
        It needs a dataset that has the column {version.target}.
      </Empty>
    );
  return (
    <Form onSubmit={evaluate.run}>
      <div class="fields roomy">
        <Select
          option="dataset"
          value={dataset.name}
          choices={labelled.map(({ name }) => name)}
          onChange={(name) => change({ dataset: name })}
        />
        <Select
          option="version"
          value={version.version}
          choices={versions.map((each) => each.version)}
          onChange={(chosen) => change({ version: chosen })}
        />
        <Checks
          option="by"
          hint="Also measure each combination of these columns' values."
          names={names}
          value={by}
          onChange={(chosen) => change({ by: chosen })}
        />
      </div>
      <Failure error={evaluate.error} />
      <div class="row">
        <button class="button primary" disabled={evaluate.busy}>
          {evaluate.busy ? 'Evaluating…' : 'Evaluate'}
        </button>
      </div>
    </Form>
  );
}

export function Evaluations(facts: ModelFacts): VNode {
  const datasets = useLoad(listDatasets, []);
  const [made, setMade] = useState(0);
  const path = { name: facts.model.name };
  return (
    <>
      <Loaded load={datasets}>
        {(list) => (
          <Card title="Evaluate on a dataset" note="Every row is scored, and compared with its target.">
            <EvaluationForm facts={facts} datasets={list} onDone={() => setMade(made + 1)} />
          </Card>
        )}
      </Loaded>
      <Paged
        key={made}
        page={(cursor) =>
          unwrap(
            api.GET('/v1/models/{name}/evaluations', { params: { path, query: { limit: PAGE, cursor } } }),
          )
        }
      >
        {(items) => (
          <>
            {items.map((item) => (
              <EvaluationCard key={item.id} evaluation={item} versions={facts.versions} />
            ))}
          </>
        )}
      </Paged>
    </>
  );
}
