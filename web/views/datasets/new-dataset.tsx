import type { VNode } from 'preact';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { NameInput, Select } from '../../components/fields';
import { useFileForm } from '../../components/file-form';
import { FilePreview } from '../../components/file-preview';
import { Card } from '../../components/page';
import { readOptions } from '../../components/read-options';
import { UploadForm, type Zone } from '../../components/upload-form';
import { freeName, toName } from '../../text/format';
import { choicesOf } from '../../text/options';

const anyFile: Zone[] = [
  ['file', 'Drop files here, or choose them', 'CSV, Parquet, JSON or Excel, zipped or not'],
];
const flightFiles: Zone[] = [
  ['flights', 'Flights', 'BTS on-time performance'],
  ['weather', 'Weather', 'NOAA hourly observations'],
  ['stations', 'Stations', "Each airport's weather station"],
];
const options = [...readOptions, 'types', 'recipe', 'clean'];

export function NewDataset({ taken }: { taken: string[] }): VNode {
  const form = useFileForm('dataset');
  const { recipe } = form.values;
  // Files that were dropped together stay, since the service tells their roles from their columns.
  const zones = recipe === 'flights' && !form.files.file ? flightFiles : anyFile;
  const first = form.files[zones[0][0]]?.at(0);
  const name = form.bind('name', first && freeName(toName(first.name.split('.')[0]) || 'dataset', taken));
  const query = form.query(options);
  return (
    <Card>
      <UploadForm
        form={form}
        label="Create dataset"
        zones={zones}
        options={options}
        start={(sending) =>
          unwrap(api.POST('/v1/datasets', { params: { query: { ...query, name: name.value } }, ...sending }))
        }
      >
        {first && <FilePreview form={form} fields={zones.map(([field]) => field)} query={query} isDataset />}
        <div class="fields">
          <Select {...form.bind('recipe')} choices={[['', 'Detect it'], ...choicesOf('recipe')]} />
          {first && recipe !== 'table' && (
            <Select
              {...form.bind('clean', 'true')}
              hint="For taxi trips and flights."
              choices={choicesOf('clean')}
            />
          )}
          {first && (
            <NameInput
              {...name}
              {...(taken.includes(name.value) && { fault: 'A dataset has this name already.' })}
            />
          )}
        </div>
      </UploadForm>
    </Card>
  );
}
