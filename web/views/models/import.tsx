import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listDatasets } from '../../api/lists';
import { Failure, Loaded } from '../../components/feedback';
import { Input, NameInput, Select } from '../../components/fields';
import { useFileForm } from '../../components/file-form';
import { Card, Page } from '../../components/page';
import { UploadForm, type Zone } from '../../components/upload-form';
import { useLoad } from '../../state/use-load';
import type { StartJob } from '../../components/use-upload';
import { toName } from '../../text/format';
import { choicesOf } from '../../text/options';
import { useTakeoverCheck } from '../training/takeover';

const zones: Zone[] = [
  [
    'file',
    'Drop a model here, or choose it',
    "XGBoost, LightGBM, ONNX, tipjar's JSON, or a zipped Spark pipeline or MLflow model",
  ],
  [
    'check',
    'Rows to check it on',
    "Optional: rows with the model's own answers, which the import must match",
  ],
];
const typedOptions = [
  ['features', 'age, city', 'In order, if the file has no names.'],
  ['classes', 'no, yes', 'In the order of their codes.'],
  ['categories', '{"city": ["Lyon", "Paris"]}', "Each feature's, in the order of their codes."],
  ['missing', '-999', 'What meant missing in training.'],
  ['output', '', 'Of an ONNX model that has several.'],
];
const options = [...typedOptions.map(([option]) => option), 'dataset', 'target', 'iterations', 'recipe'];

function ImportForm({ datasets }: { datasets: Schemas['Dataset'][] }): VNode {
  const form = useFileForm('import');
  const check = useTakeoverCheck();
  const model = form.bind('model', toName(form.files.file?.at(0)?.name.split('.')[0] ?? '') || 'imported');
  const columns = datasets.find(({ name }) => name === form.values.dataset)?.columns;
  const startAs =
    (name: string): StartJob =>
    (sending) =>
      unwrap(
        api.POST('/v1/models/{name}/imports', {
          params: { path: { name }, query: form.query(options) },
          ...sending,
        }),
      );
  const ask = (send: (start: StartJob) => void): void =>
    check.start({
      model: model.value,
      promotes: false,
      difference: ({ target }) =>
        Promise.resolve(
          `It predicts ${target}. If the file's model has another target or other inputs, its callers get other answers or errors.`,
        ),
      start: (name) => Promise.resolve(send(startAs(name))),
    });
  return (
    <Card>
      <UploadForm
        form={form}
        label="Import"
        zones={zones}
        options={options}
        start={startAs(model.value)}
        beforeSending={ask}
      >
        <div class="fields">
          <NameInput {...model} hint="A name in use gets a new version." />
          <Select
            {...form.bind('dataset')}
            hint="To measure it on, and to tell drift from."
            choices={[['', 'None'], ...datasets.map(({ name }) => name)]}
          />
          <Input
            {...form.bind('target')}
            hint="By default the dataset's only other column."
            suggestions={columns?.map(({ name }) => name)}
          />
        </div>
        <details>
          <summary>What the file may not say</summary>
          <div class="fields">
            {typedOptions.map(([option, placeholder, hint]) => (
              <Input key={option} placeholder={placeholder} hint={hint} {...form.bind(option)} />
            ))}
            <Select
              {...form.bind('iterations', 'best')}
              hint="For XGBoost with early stopping."
              choices={choicesOf('iterations')}
            />
            <Select
              {...form.bind('recipe', 'table')}
              hint="For a Spark pipeline's derived features."
              choices={choicesOf('recipe')}
            />
          </div>
        </details>
        <Failure error={check.error} />
      </UploadForm>
      {check.dialog}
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
