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
import type { Version } from './metrics';
import { Performance } from './performance';
import { Score } from './score';
import { Versions } from './versions';

const POLL_MILLISECONDS = 3000;
const tabViews = {
  versions: Versions,
  predict: RowPrediction,
  score: Score,
  drift: Drift,
  performance: Performance,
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
      const { data } = await api.GET('/v1/models/{name}', { params: { path: { name } } });
      if (!data) clearInterval(timer);
      else if (JSON.stringify(data) !== JSON.stringify(model)) onChange();
    }
    const timer = setInterval(() => void check(model.name).catch(() => undefined), POLL_MILLISECONDS);
    return () => clearInterval(timer);
  }, [model]);
}

function Actions({ model: { name }, serving }: ModelFacts): VNode {
  const params = { path: { name }, query: { force: true } };
  const remove = () => unwrap(api.DELETE('/v1/models/{name}', { params })).then(() => navigate('/models'));
  const again = new URLSearchParams({ model: name, from: serving.version });
  return (
    <>
      <Confirm label="Delete" question={`Delete the model ${name}?`} look="quiet" danger act={remove}>
        All its versions and aliases go, and it stops answering. This cannot be undone.
      </Confirm>
      <a class="button" href={`/docs?model=${name}`} target="_blank">
        API
      </a>
      <a class="button primary" href={`/train?${again}`}>
        Train a new version
      </a>
    </>
  );
}

export function ModelView({ name, tab = 'versions' }: { name: string; tab?: string }): VNode {
  const load = useLoad(() => loadModel(name), [name]);
  const found = load.value;
  useModelChanges(tab === 'versions' ? found?.model : undefined, load.reload);
  const tabs: Link[] = [
    ['Versions', `/models/${name}`],
    ['Try a row', `/models/${name}/predict`],
    ['Score a file', `/models/${name}/score`],
    ['Drift', `/models/${name}/drift`],
    ['Live performance', `/models/${name}/performance`],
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
      <Loaded load={load}>{(facts) => <Tab {...facts} onChange={load.reload} />}</Loaded>
    </Page>
  );
}
