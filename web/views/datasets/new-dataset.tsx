import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type paths, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { DropZone } from '../../components/drop-zone';
import { Check, Input, NameInput, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { UploadForm } from '../../components/upload-form';
import { toName } from '../../text/format';

type Recipe = NonNullable<paths['/v1/datasets']['post']['parameters']['query']['recipe']> | 'detect';
type Zone = [field: string, label: string, hint: string];

const anyFile: Zone = [
  'file',
  'Drop files here, or choose them',
  'CSV, Parquet, JSON or Excel, zipped or not',
];

const recipes: Record<Recipe, { label: string; zones: Zone[] }> = {
  detect: { label: 'Detect it', zones: [anyFile] },
  taxi: { label: 'NYC taxi trips', zones: [anyFile] },
  flights: {
    label: 'US flights and weather',
    zones: [
      ['flights', 'Flights', 'BTS on-time performance'],
      ['weather', 'Weather', 'NOAA hourly observations'],
      ['stations', 'Stations', "Each airport's weather station"],
    ],
  },
  table: { label: 'Any other table', zones: [anyFile] },
};

function freeName(fileName: string, taken: string[]): string {
  const stem = toName(fileName.split('.')[0]) || 'dataset';
  let name = stem;
  for (let copy = 2; taken.includes(name); copy++) name = `${stem}-${copy}`;
  return name;
}

export function NewDataset({ taken }: { taken: string[] }): VNode {
  const [recipe, setRecipe] = useState<Recipe>('detect');
  const [chosen, setChosen] = useState<Record<string, File[]>>({});
  const [typedName, setName] = useState<string | null>(null);
  const [clean, setClean] = useState(true);
  const [columns, setColumns] = useState('');

  const { zones } = recipes[recipe];
  const files = Object.fromEntries(zones.map(([field]) => [field, chosen[field] ?? []]));
  const first = files[zones[0][0]].at(0);
  const name = typedName ?? (first ? freeName(first.name, taken) : '');
  const query = {
    name,
    recipe: recipe === 'detect' ? undefined : recipe,
    clean,
    columns: columns.trim() || undefined,
  };

  return (
    <Card>
      <UploadForm
        label="Create dataset"
        files={files}
        ready={first !== undefined}
        start={(sending) => unwrap(api.POST('/v1/datasets', { params: { query }, ...sending }))}
      >
        <div class="drops">
          {zones.map(([field, label, hint]) => (
            <DropZone
              key={field}
              label={label}
              hint={hint}
              files={files[field]}
              onChange={(list) => setChosen({ ...chosen, [field]: list })}
            />
          ))}
        </div>
        <div class="fields">
          <Select
            label="Kind of data"
            value={recipe}
            choices={Object.entries(recipes).map(([value, { label }]) => [value, label])}
            onChange={(value) => setRecipe(value as Recipe)}
          />
          {first && <NameInput label="Name" value={name} onChange={setName} />}
          {first && (
            <Input
              label="Column names"
              placeholder="fare_amount:amt"
              hint="Only for unusual or missing headers."
              value={columns}
              onChange={setColumns}
            />
          )}
        </div>
        {first && recipe !== 'table' && (
          <Check checked={clean} onChange={setClean}>
            Drop taxi trips and flights that fail the cleaning rules
          </Check>
        )}
      </UploadForm>
    </Card>
  );
}
