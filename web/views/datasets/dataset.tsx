import type { VNode } from 'preact';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { dependentsOfDataset } from '../../api/dependents';
import { Confirm } from '../../components/dialog';
import { Loaded } from '../../components/feedback';
import { type Link, Page } from '../../components/page';
import { counted, moment } from '../../text/format';
import { navigate } from '../../state/address';
import { useLoad } from '../../state/use-load';
import { DatasetPlots } from './plots';
import { Profile } from './profile';
import { Rows } from './rows';
import { Sql } from './sql';

const tabViews = { profile: Profile, rows: Rows, plots: DatasetPlots, sql: Sql };

export function DatasetView({ name, tab = 'profile' }: { name: string; tab?: string }): VNode {
  const params = { path: { name } };
  const load = useLoad(() => unwrap(api.GET('/v1/datasets/{name}', { params })), [name]);
  const found = load.value;
  const Tab = tabViews[tab as keyof typeof tabViews];
  const tabs: Link[] = [
    ['Profile', `/datasets/${name}`],
    ['Rows', `/datasets/${name}/rows`],
    ['Plots', `/datasets/${name}/plots`],
    ['SQL', `/datasets/${name}/sql`],
  ];
  const remove = () =>
    unwrap(api.DELETE('/v1/datasets/{name}', { params })).then(() => navigate('/datasets'));
  const actions = (
    <>
      <Confirm
        label="Delete"
        question={`Delete the dataset ${name}?`}
        look="quiet"
        danger
        act={remove}
        dependents={() => dependentsOfDataset(found!)}
      >
        This cannot be undone.
      </Confirm>
      <a class="button primary" href={`/train?dataset=${name}`}>
        Train a model
      </a>
    </>
  );
  return (
    <Page
      title={name}
      crumbs={[['Datasets', '/datasets']]}
      lead={
        found &&
        `${counted(found.rows.kept, found.generated ? 'generated row' : 'row')} · ${found.recipe} recipe${found.recipeDetected ? ' (detected)' : ''} · ${moment(found.createdAt)}`
      }
      actions={found && actions}
      tabs={found && tabs}
    >
      <Loaded load={load}>{(dataset) => <Tab dataset={dataset} />}</Loaded>
    </Page>
  );
}
