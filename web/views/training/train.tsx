import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listDatasets } from '../../api/lists';
import { Empty, Loaded } from '../../components/feedback';
import { Card, Page } from '../../components/page';
import { useLoad } from '../../state/use-load';
import { firstDraft } from './first-draft';
import { TrainingForm } from './training-form';

async function loadForm() {
  const [datasets, algorithms] = await Promise.all([listDatasets(), unwrap(api.GET('/v1/algorithms'))]);
  return { datasets, algorithms: algorithms.items, ...(await firstDraft(datasets)) };
}

function NoRows({
  datasets,
  orphan,
}: {
  datasets: Schemas['Dataset'][];
  orphan?: Schemas['ModelVersion'];
}): VNode {
  const suitable = datasets.filter(({ columns }) => columns.some(({ name }) => name === orphan?.target));
  const actions = (
    <>
      {suitable.map(({ name }) => (
        <a class="button wraps" href={`/train${location.search}&dataset=${name}`}>
          Train on {name}
        </a>
      ))}
      <a class="button primary" href="/datasets">
        Add a dataset
      </a>
    </>
  );
  const cause = orphan?.dataset ? `Its dataset ${orphan.dataset.name} was deleted.` : 'It was imported.';
  return (
    <Card>
      <Empty
        icon="table"
        title={orphan ? "This version's rows are not here" : 'Nothing to train on yet'}
        actions={actions}
      >
        {orphan
          ? `${cause} To train with its settings, choose a dataset that has the column ${orphan.target}.`
          : 'A model learns from a dataset, which you make by dropping a file.'}
      </Empty>
    </Card>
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
        {({ first, orphan, datasets, algorithms }) =>
          first ? (
            <TrainingForm first={first} datasets={datasets} algorithms={algorithms} />
          ) : (
            <NoRows datasets={datasets} orphan={orphan} />
          )
        }
      </Loaded>
    </Page>
  );
}
