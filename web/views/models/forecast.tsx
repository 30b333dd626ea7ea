import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { durationInWords } from '../../components/duration-input';
import { Failure } from '../../components/feedback';
import { Select } from '../../components/fields';
import { Card } from '../../components/page';
import { Plot } from '../../components/plot';
import { useLoad } from '../../state/use-load';
import { sqlName } from '../../text/format';
import { findDataset } from './dependence';
import type { Version } from './metrics';

const MAX_SERIES = 2000;

/** Each series' values, the one with the most rows first. */
async function listSeries(name: string, columns: string[]): Promise<string[][]> {
  if (columns.length === 0) return [];
  const sql = `select ${columns.map(sqlName).join()} from data group by all order by count(*) desc, 1 limit ${MAX_SERIES}`;
  const { rows } = (await unwrap(
    api.POST('/v1/datasets/{name}/query', { params: { path: { name } }, body: { sql } }),
  )) as Schemas['QueryAnswer'];
  return (rows as (string | number | null)[][]).map((row) => row.map((cell) => String(cell ?? '')));
}

export function Forecast({ version }: { version: Version }): VNode | null {
  const { model, time, task } = version;
  const columns = task === 'regression' ? time?.series : undefined;
  const [chosen, setChosen] = useState<string>();
  const { value, error } = useLoad(async () => {
    const dataset = columns && (await findDataset(version));
    return { dataset, all: dataset ? await listSeries(dataset, columns) : [] };
  }, [version.version]);
  if (!columns || !(value || error)) return null;
  const series = chosen ?? (value?.all[0] && JSON.stringify(value.all[0]));
  const [path, query] = [
    { name: model, ref: version.version },
    { dataset: value?.dataset, series },
  ];
  const reach = time?.horizon ? `, up to ${durationInWords(time.horizon)} ahead` : '';
  return (
    <Card
      title="Forecast"
      note={
        value?.dataset
          ? `The latest rows of ${value.dataset}, and this version's answers from there${reach}.`
          : 'No dataset here holds its history.'
      }
    >
      <Failure error={error} />
      {value && series && (
        <div class="fields roomy">
          <Select
            label={`Series (${columns.join(', ')})`}
            value={series}
            choices={value.all.map((names) => [JSON.stringify(names), names.join(', ')])}
            onChange={setChosen}
          />
        </div>
      )}
      {value?.dataset && (
        <Plot
          name={`${model}-forecast`}
          title={`Forecast of ${version.target}`}
          variant={series}
          picture={(look, signal) =>
            unwrap(
              api.GET('/v1/models/{name}/versions/{ref}/forecast.svg', {
                params: { path, query: { ...query, ...look } },
                parseAs: 'blob',
                signal,
              }),
            )
          }
          data={() =>
            unwrap(
              api.GET('/v1/models/{name}/versions/{ref}/forecast.json', {
                params: { path, query },
                parseAs: 'blob',
              }),
            )
          }
        />
      )}
    </Card>
  );
}
