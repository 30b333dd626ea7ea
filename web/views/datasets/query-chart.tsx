import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type paths, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Select } from '../../components/fields';
import { Plot } from '../../components/plot';

type Mark = NonNullable<paths['/v1/datasets/{name}/query/plot.json']['post']['parameters']['query']>['mark'];

export function QueryChart({ name, sql }: { name: string; sql: string }): VNode {
  const [chosen, setChosen] = useState('');
  const mark = (chosen || undefined) as Mark;
  const [path, request] = [{ name }, { body: { sql }, parseAs: 'blob' } as const];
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
      <Plot
        name={`${name}-query`}
        title="Chart of the query"
        variant={`${chosen} ${sql}`}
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
            api.POST('/v1/datasets/{name}/query/plot.json', {
              params: { path, query: { mark } },
              ...request,
            }),
          )
        }
      />
    </div>
  );
}
