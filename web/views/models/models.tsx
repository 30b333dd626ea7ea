import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { getVersion, listModels } from '../../api/lists';
import { Empty, GeneratedBadge, Loaded } from '../../components/feedback';
import { Card, Page } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { count, metric, moment, sentence } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { metricLabels, metricsOf, type Version } from './metrics';

/** `serving` is absent if that version cannot be read, which the model's own page explains. */
type Row = Schemas['Model'] & { serving?: Version };

async function loadRows(): Promise<Row[]> {
  const models = await listModels();
  return Promise.all(
    models.map(async (model) => ({
      ...model,
      serving: await getVersion(model.name, model.version).catch(() => undefined),
    })),
  );
}

function headline({ task, metrics }: Version): VNode {
  const [name] = metricsOf[task];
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
  { head: 'Predicts', minor: true, cell: ({ serving }) => serving?.target },
  { head: 'Algorithm', minor: true, cell: ({ serving }) => serving && sentence(serving.algorithm) },
  { head: 'On test rows', end: true, cell: ({ serving }) => serving && headline(serving) },
  { head: 'Versions', end: true, cell: ({ versionCount }) => count(versionCount) },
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
      lead="Each is shown by the version that answers its predictions now."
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
