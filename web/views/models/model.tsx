import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listVersions } from '../../api/lists';
import { Confirm } from '../../components/dialog';
import { Loaded, Notice } from '../../components/feedback';
import { type Link, Page } from '../../components/page';
import { counted } from '../../text/format';
import { navigate } from '../../state/address';
import { useLoad } from '../../state/use-load';
import { RowPrediction } from './try-row';
import { Drift } from './drift';
import { trainFrom, type Version } from './metrics';
import { Performance } from './performance';
import { Score } from './score';
import { Versions } from './versions';
import { dependentsOfModel } from '../../api/dependents';
import { Automation } from './automation';
import { Alarms } from './alarms';
import { Evaluations } from './evaluations';

const POLL_MILLISECONDS = 3000;
const tabViews = {
  versions: Versions,
  predict: RowPrediction,
  score: Score,
  drift: Drift,
  performance: Performance,
  evaluations: Evaluations,
  automation: Automation,
};

export interface ModelFacts {
  model: Schemas['ModelStatus'];
  versions: Version[];
  /** The version that a request with no ref gets. */
  serving: Version;
}

async function loadModel(name: string): Promise<ModelFacts> {
  const model = await unwrap(api.GET('/v1/models/{name}', { params: { path: { name } } }));
  const versions = await listVersions(name);
  const serving = versions.find(({ version }) => version === (model.serving ?? model.version)) ?? versions[0];
  return { model, versions, serving };
}

/** Calls `onChange` when a version or an alias has come or gone, as long as the page is in view. */
function useModelChanges(model: Schemas['ModelStatus'] | undefined, onChange: () => void): void {
  useEffect(() => {
    if (!model) return undefined;
    async function check(name: string): Promise<void> {
      if (document.hidden) return;
      const { data, response } = await api.GET('/v1/models/{name}', { params: { path: { name } } });
      if (response.status === 404 || response.status === 401) clearInterval(timer);
      else if (data && JSON.stringify(data) !== JSON.stringify(model)) onChange();
    }
    const timer = setInterval(() => void check(model.name).catch(() => undefined), POLL_MILLISECONDS);
    return () => clearInterval(timer);
  }, [model]);
}

function Actions({ model, serving }: ModelFacts): VNode {
  const { name } = model;
  const params = { path: { name }, query: { force: true } };
  const remove = () => unwrap(api.DELETE('/v1/models/{name}', { params })).then(() => navigate('/models'));
  return (
    <>
      <Confirm
        label="Delete"
        question={`Delete the model ${name}?`}
        look="quiet"
        danger
        act={remove}
        dependents={() => Promise.resolve(dependentsOfModel(model))}
      >
        This cannot be undone.
      </Confirm>
      <a class="button" href={`/docs?model=${name}`} target="_blank">
        API
      </a>
      <a class="button primary" href={trainFrom(serving)}>
        Train a new version
      </a>
    </>
  );
}

export function ModelView({ name, tab = 'versions' }: { name: string; tab?: string }): VNode {
  const load = useLoad(() => loadModel(name), [name]);
  const found = load.value;
  useModelChanges(found?.model, load.reload);
  const tabs: Link[] = [
    ['Versions', `/models/${name}`],
    ['Try a row', `/models/${name}/predict`],
    ['Score a file', `/models/${name}/score`],
    ['Drift', `/models/${name}/drift`],
    ['Live performance', `/models/${name}/performance`],
    ['Evaluations', `/models/${name}/evaluations`],
    ['Automation', `/models/${name}/automation`],
    ['Events', `/events?model=${name}`],
  ];
  const Tab = tabViews[tab as keyof typeof tabViews];
  return (
    <Page
      title={name}
      crumbs={[['Models', '/models']]}
      lead={found && `Predicts ${found.serving.target} · ${counted(found.versions.length, 'version')}`}
      actions={found && <Actions {...found} />}
      tabs={found && tabs}
    >
      {found?.model.cause && <Notice tone="bad">{found.model.cause}</Notice>}
      {found && <Alarms model={found.model} />}
      <Loaded load={load}>{(facts) => <Tab {...facts} onChange={load.reload} />}</Loaded>
    </Page>
  );
}
