import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type paths, type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Select } from '../../components/fields';
import { Plot } from '../../components/plot';
import { isNumeric } from './answer-table';

type Mark = NonNullable<paths['/v1/datasets/{name}/query/plot.json']['post']['parameters']['query']>['mark'];

const MAX_MEASURES = 3;
/** A measure that is this many times smaller than another would be a flat line beside it. */
const MAX_SCALE_RATIO = 5;

function Chart({ name, title, sql, mark }: { name: string; title: string; sql: string; mark: Mark }): VNode {
  const [path, request] = [{ name }, { body: { sql }, parseAs: 'blob' } as const];
  return (
    <Plot
      name={`${name}-query`}
      title={title}
      variant={`${mark} ${sql}`}
      picture={(look, signal) =>
        unwrap(
          api.POST('/v1/datasets/{name}/query/plot.svg', {
            params: { path, query: { ...look, mark } },
            ...request,
            signal,
          }),
        )
      }
      data={() =>
        unwrap(
          api.POST('/v1/datasets/{name}/query/plot.json', { params: { path, query: { mark } }, ...request }),
        )
      }
    />
  );
}

/** The measures that need a chart each. Bars show only one, and lines can share an axis only if their sizes are alike. */
function measuresApart({ columns, rows }: Schemas['QueryAnswer'], mark: Mark): number[] {
  const measures = [...columns.keys()]
    .filter((at) => at > 0 && isNumeric(columns[at].type))
    .slice(0, MAX_MEASURES);
  const sizes = measures.map((at) =>
    rows.reduce((most, row) => Math.max(most, Math.abs(Number(row[at])) || 0), 0),
  );
  const isBars =
    mark === 'bars' || !(isNumeric(columns[0].type) || /^(DATE|TIMESTAMP)/.test(columns[0].type));
  return measures.length > 1 && (isBars || Math.max(...sizes) > MAX_SCALE_RATIO * Math.min(...sizes))
    ? measures
    : [];
}

export function QueryCharts({
  name,
  sql,
  answer,
}: {
  name: string;
  sql: string;
  answer: Schemas['QueryAnswer'];
}): VNode {
  const [chosen, setChosen] = useState('');
  const mark = (chosen || undefined) as Mark;
  const apart = measuresApart(answer, mark);
  const only = (at: number): string =>
    `select #1, #${at + 1} from (\n${sql.replace(/;\s*(--.*\s*)*$/, '')}\n)`;
  return (
    <div class="stack tight">
      <div class="fields">
        <Select
          label="Draw as"
          value={chosen}
          choices={[
            ['', 'Automatic'],
            ['bars', 'Bars'],
            ['line', 'Lines'],
            ['dots', 'Dots'],
          ]}
          onChange={setChosen}
        />
      </div>
      {apart.length === 0 ? (
        <Chart name={name} title="Chart of the query" sql={sql} mark={mark} />
      ) : (
        <div class="plots">
          {apart.map((at) => (
            <Chart
              key={at}
              name={name}
              title={`Chart of ${answer.columns[at].name}`}
              sql={only(at)}
              mark={mark}
            />
          ))}
        </div>
      )}
    </div>
  );
}
