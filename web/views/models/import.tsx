import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type paths, type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listDatasets } from '../../api/lists';
import { DropZone } from '../../components/drop-zone';
import { Loaded } from '../../components/feedback';
import { type Choice, Input, NameInput, Select } from '../../components/fields';
import { Card, Page } from '../../components/page';
import { UploadForm } from '../../components/upload-form';
import { useLoad } from '../../state/use-load';
import { toName } from '../../text/format';

type Query = NonNullable<paths['/v1/models/{name}/imports']['post']['parameters']['query']>;
type Option = Exclude<keyof Query, 'wait'>;

const typedOptions: [Option, label: string, placeholder: string, hint: string][] = [
  ['features', 'Features', 'age, city', 'In order, if the file has no names.'],
  ['classes', 'Classes', 'no, yes', 'In the order of their codes.'],
  ['categories', 'Categories', '{"city": ["Lyon", "Paris"]}', "Each feature's, in the order of their codes."],
  ['missing', 'Missing values', '-999', 'What meant missing in training.'],
];
const iterations: Choice[] = [
  ['', 'Up to the best'],
  ['all', 'All'],
];
const recipes: Choice[] = [
  ['', 'None'],
  ['taxi', 'NYC taxi trips'],
  ['flights', 'US flights'],
];

function ImportForm({ datasets }: { datasets: Schemas['Dataset'][] }): VNode {
  const [files, setFiles] = useState<File[]>([]);
  const [typedName, setName] = useState<string | null>(null);
  const [options, setOptions] = useState<Partial<Record<Option, string>>>({});
  const bound = (option: Option) => ({
    value: options[option] ?? '',
    onChange: (value: string) => setOptions((current) => ({ ...current, [option]: value })),
  });
  const name = typedName ?? (toName(files.at(0)?.name.split('.')[0] ?? '') || 'imported');
  const columns = datasets.find((dataset) => dataset.name === options.dataset)?.columns;
  const query = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value.trim() !== ''),
  ) as Query;
  return (
    <Card>
      <UploadForm
        label="Import"
        files={{ file: files }}
        ready={files.length > 0}
        start={(sending) =>
          unwrap(api.POST('/v1/models/{name}/imports', { params: { path: { name }, query }, ...sending }))
        }
      >
        <DropZone
          label="Drop a model here, or choose it"
          hint="XGBoost, LightGBM, tipjar's JSON, or a zipped Spark pipeline or MLflow model"
          files={files}
          onChange={setFiles}
        />
        <div class="fields">
          <NameInput
            label="Model name"
            hint="A name in use gets a new version."
            value={name}
            onChange={setName}
          />
          <Select
            label="Dataset"
            hint="To measure it on, and to tell drift from."
            choices={[['', 'None'], ...datasets.map((dataset) => dataset.name)]}
            {...bound('dataset')}
          />
          <Input
            label="Target"
            hint="By default the dataset's only other column."
            suggestions={columns?.map((column) => column.name)}
            {...bound('target')}
          />
        </div>
        <details>
          <summary>What the file may not say</summary>
          <div class="fields">
            {typedOptions.map(([option, label, placeholder, hint]) => (
              <Input key={option} label={label} placeholder={placeholder} hint={hint} {...bound(option)} />
            ))}
            <Select
              label="Iterations"
              hint="For XGBoost with early stopping."
              choices={iterations}
              {...bound('iterations')}
            />
            <Select
              label="Recipe"
              hint="For a Spark pipeline's derived features."
              choices={recipes}
              {...bound('recipe')}
            />
          </div>
        </details>
      </UploadForm>
    </Card>
  );
}

export function ImportView(): VNode {
  const load = useLoad(listDatasets, []);
  return (
    <Page
      title="Import a model"
      crumbs={[['Models', '/models']]}
      lead="A model that was trained elsewhere becomes a version like any other."
    >
      <Loaded load={load}>{(datasets) => <ImportForm datasets={datasets} />}</Loaded>
    </Page>
  );
}
