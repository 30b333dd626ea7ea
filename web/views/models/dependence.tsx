import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listDatasets } from '../../api/lists';
import { type Choice, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { Plot } from '../../components/plot';
import { useLoad } from '../../state/use-load';
import type { Version } from './metrics';
import { rankedInputs } from './ranked-inputs';

const MAIN_FEATURES = 4;

interface Query {
  feature: string;
  class?: string;
  dataset: string;
}

function DependencePlot({ version: { model, version }, query }: { version: Version; query: Query }): VNode {
  const path = { name: model, ref: version };
  return (
    <Plot
      name={`${model}-partial-dependence`}
      title={`Partial dependence on ${query.feature}`}
      variant={JSON.stringify([version, query])}
      picture={(look, signal) =>
        unwrap(
          api.GET('/v1/models/{name}/versions/{ref}/partial-dependence.svg', {
            params: { path, query: { ...query, ...look } },
            parseAs: 'blob',
            signal,
          }),
        )
      }
      data={() =>
        unwrap(
          api.GET('/v1/models/{name}/versions/{ref}/partial-dependence.json', {
            params: { path, query },
            parseAs: 'blob',
          }),
        )
      }
    />
  );
}

/** The version's own dataset, or else the first that has its inputs. */
export async function findDataset({ dataset, inputs }: Version): Promise<string | undefined> {
  const all = await listDatasets();
  const found =
    all.find(({ digest }) => digest === dataset?.digest) ??
    all.find(({ columns }) =>
      inputs.every(({ name, optional }) => optional || columns.some((column) => column.name === name)),
    );
  return found?.name;
}

export function Dependence({ version }: { version: Version }): VNode | null {
  const { value: dataset } = useLoad(() => findDataset(version), [version.version]);
  const features = rankedInputs(version)
    .filter(({ format }) => format !== 'text')
    .map(({ name }) => name);
  const [chosen, setChosen] = useState('');
  const [shownClass, setClass] = useState('');
  if (!dataset || features.length === 0) return null;
  const shown = chosen ? [chosen] : features.slice(0, MAIN_FEATURES);
  const classes: Choice[] = [['', 'The one that moves most'], ...(version.classes ?? [])];
  return (
    <Card
      title="Partial dependence"
      note={`The mean prediction on rows of ${dataset}, as one feature is varied and the others stay.`}
    >
      <div class="fields roomy">
        <Select
          label="Feature"
          value={chosen}
          choices={[['', version.importances ? 'The main ones' : 'The first few'], ...features]}
          onChange={setChosen}
        />
        {version.task === 'multiclass' && (
          <Select label="Class" value={shownClass} choices={classes} onChange={setClass} />
        )}
      </div>
      <div class="plots">
        {shown.map((feature) => (
          <DependencePlot
            key={feature}
            version={version}
            query={{ feature, dataset, class: shownClass || undefined }}
          />
        ))}
      </div>
    </Card>
  );
}
