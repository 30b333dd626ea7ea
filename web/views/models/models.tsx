import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { getVersion, listModels } from '../../api/lists';
import { Badge, Empty, GeneratedBadge, Loaded } from '../../components/feedback';
import { Card, Page } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { count, metric, moment } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { algorithmOf, metricLabels, metricsFor, type Version } from './metrics';
import { api } from '../../api/api';
import { hasFailed } from './automation-run';
import { type Concern, concernsOf } from './alarms';

/** `serving` is absent if that version cannot be read, which the model's own page explains. */
type Row = Schemas['Model'] & { serving?: Version; concerns: Concern[] };

async function lastRunFailed({ name, automated }: Schemas['Model']): Promise<boolean> {
  if (!automated) return false;
  const { items } = await unwrap(
    api.GET('/v1/models/{name}/automation/runs', { params: { path: { name }, query: { limit: 1 } } }),
  );
  return items.some(hasFailed);
}

async function loadRows(): Promise<Row[]> {
  const [models, health] = await Promise.all([listModels(), api.GET('/health/ready')]);
  const rows = await Promise.all(
    models.map(async (model) => {
      const href = `/models/${model.name}`;
      const serving = await getVersion(model.name, model.version).catch(() => undefined);
      const cause = health.data?.models?.find(({ name }) => name === model.name)?.cause;
      const concerns = concernsOf(model);
      if (cause || !serving)
        concerns.push({ label: 'cannot load', detail: cause ?? 'Its version cannot be read.', href });
      if (await lastRunFailed(model).catch(() => false))
        concerns.push({
          label: 'automation failed',
          detail: 'Its last run had an error.',
          href: `${href}/automation`,
        });
      return { ...model, serving, concerns };
    }),
  );
  return rows.sort((a, b) => Math.sign(b.concerns.length) - Math.sign(a.concerns.length));
}

function attention({ concerns }: Row): VNode {
  if (concerns.length === 0) return <span class="muted">no</span>;
  return (
    <span class="row wraps">
      {[...new Map(concerns.map((concern) => [concern.label, concern])).values()].map(
        ({ label, detail, href }) => (
          <a href={href} title={detail}>
            <Badge tone={label === 'drifted' ? 'warn' : 'bad'}>{label}</Badge>
          </a>
        ),
      )}
    </span>
  );
}

function headline(version: Version): VNode {
  const { metrics } = version;
  const [name] = metricsFor(version);
  return metrics.test ? (
    <>
      <span class="muted">{metricLabels[name]}</span> {metric(metrics.test[name])}
    </>
  ) : (
    <span class="muted">not tested</span>
  );
}

const columns: Column<Row>[] = [
  {
    head: 'Name',
    cell: ({ name, generated }) => (
      <span class="row wraps">
        <a href={`/models/${name}`}>{name}</a>
        <GeneratedBadge generated={generated} />
      </span>
    ),
  },
  { head: 'Needs attention', cell: attention },
  { head: 'Predicts', minor: true, cell: ({ serving }) => serving?.target },
  { head: 'Algorithm', minor: true, cell: ({ serving }) => serving && algorithmOf(serving) },
  { head: 'Measured', end: true, minor: true, cell: ({ serving }) => serving && headline(serving) },
  { head: 'Versions', end: true, minor: true, cell: ({ versionCount }) => count(versionCount) },
  { head: 'Trained', end: true, minor: true, cell: ({ serving }) => serving && moment(serving.createdAt) },
];

export function ModelsView(): VNode {
  const load = useLoad(loadRows, []);
  const train = (
    <>
      <a class="button" href="/import">
        Import a model
      </a>
      <a class="button primary" href="/train">
        Train a model
      </a>
    </>
  );
  return (
    <Page
      title="Models"
      lead="Each is shown by the version that answers its predictions now. Those that need attention come first."
      actions={!!load.value?.length && train}
    >
      <Loaded load={load}>
        {(rows) => (
          <Card>
            {rows.length > 0 ? (
              <Table label="Models" columns={columns} rows={rows} />
            ) : (
              <Empty icon="model" title="No models yet" actions={train}>
                A model is served as soon as its first training ends.
              </Empty>
            )}
          </Card>
        )}
      </Loaded>
    </Page>
  );
}
