import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { getVersion, listDatasets, listTargets } from '../../api/lists';
import { Curl } from '../../components/curl';
import { Empty, Failure, Loaded, Notice } from '../../components/feedback';
import { Form } from '../../components/fields';
import { Card, Page } from '../../components/page';
import { fromAddress, navigate } from '../../state/address';
import { useAction } from '../../state/use-action';
import { useLoad } from '../../state/use-load';
import { type Algorithm, type Draft, firstTarget, requestOf, taskOf } from './draft';
import { startFrom } from './earlier-version';
import { AlgorithmSection, DataSection } from './sections';

/** The last form that was sent, so that going back from a failed job loses nothing. */
let sent: { from: string; draft: Draft } | undefined;

async function findEarlier(): Promise<Schemas['ModelVersion'] | undefined> {
  const [model, ref] = [fromAddress('model'), fromAddress('from')];
  return model && ref ? getVersion(model, ref) : undefined;
}

async function firstDraft(datasets: Schemas['Dataset'][]): Promise<Draft | undefined> {
  if (sent?.from === location.href && datasets.some(({ digest }) => digest === sent?.draft.dataset.digest))
    return sent.draft;
  const earlier = await findEarlier();
  const wanted = earlier?.target ?? fromAddress('target');
  const newestFirst = datasets.toSorted((a, b) => b.createdAt.localeCompare(a.createdAt));
  const dataset =
    datasets.find(({ name }) => name === (earlier?.dataset?.name ?? fromAddress('dataset'))) ??
    newestFirst.find(({ columns }) => columns.some(({ name }) => name === wanted)) ??
    newestFirst.at(0);
  if (!dataset) return undefined;
  const targets = await listTargets(dataset.name);
  const blank = {
    dataset,
    targets,
    target: firstTarget(targets, wanted),
    model: fromAddress('model'),
    algorithm: 'gradient-boosting',
    params: {},
    testPercent: '25',
    intervalPercent: '80',
    automatic: false,
    budgetSeconds: '60',
  };
  return earlier?.target === blank.target ? startFrom(earlier, blank) : blank;
}

async function loadForm() {
  const [datasets, algorithms] = await Promise.all([listDatasets(), unwrap(api.GET('/v1/algorithms'))]);
  return { datasets, algorithms: algorithms.items, first: await firstDraft(datasets) };
}

function TrainingForm({
  datasets,
  algorithms,
  first,
}: {
  datasets: Schemas['Dataset'][];
  algorithms: Algorithm[];
  first: Draft;
}): VNode {
  const [draft, setDraft] = useState(first);
  const change = (changed: Partial<Draft>): void => setDraft((current) => ({ ...current, ...changed }));
  const fitting = algorithms.filter(({ tasks }) => tasks.includes(taskOf(draft)));
  const algorithm = fitting.find(({ name }) => name === draft.algorithm) ?? fitting[0];
  const body = requestOf(draft, algorithm);
  const start = useAction(async () => {
    sent = { from: location.href, draft };
    const { id } = await unwrap(api.POST('/v1/trainings', { body }));
    navigate(`/jobs/${id}?follow`);
  });
  return (
    <Form onSubmit={start.run}>
      {draft.earlier && (
        <Notice tone="info">
          <p>
            These are the settings of version <code>{draft.earlier.version}</code>. Those with no field here,
            such as its split and weights, are kept too, and show in the request below.
          </p>
        </Notice>
      )}
      <DataSection datasets={datasets} draft={draft} change={change} />
      <AlgorithmSection algorithms={fitting} algorithm={algorithm} draft={draft} change={change} />
      <Failure error={start.error} />
      <div class="row">
        <button class="button primary" disabled={start.busy}>
          Start training
        </button>
      </div>
      <Curl path="/v1/trainings?wait=true" body={body} />
    </Form>
  );
}

export function TrainView(): VNode {
  const load = useLoad(loadForm, []);
  return (
    <Page
      title="Train a model"
      lead="The defaults are a good start. Each training adds a version, and overwrites nothing."
    >
      <Loaded load={load}>
        {({ first, ...lists }) =>
          first ? (
            <TrainingForm first={first} {...lists} />
          ) : (
            <Card>
              <Empty
                icon="table"
                title="Nothing to train on yet"
                actions={
                  <a class="button primary" href="/datasets">
                    Add a dataset
                  </a>
                }
              >
                A model learns from a dataset, which you make by dropping a file.
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}
