import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Loaded } from '../../components/feedback';
import { Form, Input, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { Plot } from '../../components/plot';
import { fromAddress, rememberInAddress } from '../../state/address';
import { useLoad } from '../../state/use-load';

const DISTRIBUTION = 'distribution';

function DatasetPlot({
  name,
  plot,
  title,
  column,
  where,
}: {
  name: string;
  plot: string;
  title: string;
  column?: string;
  where?: string;
}): VNode {
  const path = { name, plot };
  return (
    <Plot
      name={`${name}-${plot}`}
      title={title}
      variant={where}
      picture={(look, signal) =>
        unwrap(
          api.GET('/v1/datasets/{name}/plots/{plot}.svg', {
            params: { path, query: { ...look, column, where } },
            parseAs: 'blob',
            signal,
          }),
        )
      }
      data={() =>
        unwrap(
          api.GET('/v1/datasets/{name}/plots/{plot}.json', {
            params: { path, query: { column, where } },
            parseAs: 'blob',
          }),
        )
      }
    />
  );
}

function Filter({ where = '', onChange }: { where?: string; onChange: (where: string) => void }): VNode {
  const [text, setText] = useState(where);
  return (
    <Card>
      <Form onSubmit={() => onChange(text.trim())}>
        <Input
          label="Only rows where"
          hint="A SQL condition on the columns. Empty for every row."
          value={text}
          onChange={setText}
        />
        <div class="row">
          <button class="button">Apply</button>
        </div>
      </Form>
    </Card>
  );
}

function Distribution({
  dataset: { name, columns },
  where,
}: {
  dataset: Schemas['Dataset'];
  where?: string;
}): VNode {
  const names = columns.map((column) => column.name);
  const [column, setColumn] = useState(
    [fromAddress('column'), 'fare_amount'].find((wanted) => wanted && names.includes(wanted)) ??
      (columns.find(({ distinct }) => distinct > 1) ?? columns[0]).name,
  );
  function choose(chosen: string): void {
    setColumn(chosen);
    rememberInAddress({ column: chosen, where });
  }
  return (
    <div class="stack tight">
      <div class="fields">
        <Select label="Column" value={column} choices={names} onChange={choose} />
      </div>
      <DatasetPlot
        name={name}
        plot={DISTRIBUTION}
        title={`Distribution of ${column}`}
        column={column}
        where={where}
      />
    </div>
  );
}

export function DatasetPlots({ dataset }: { dataset: Schemas['Dataset'] }): VNode {
  const { name } = dataset;
  const load = useLoad(
    () => unwrap(api.GET('/v1/datasets/{name}/plots', { params: { path: { name } } })),
    [name],
  );
  // Someone who came for one column sees it first.
  const [columnFirst] = useState(fromAddress('column') !== undefined);
  const [where, setWhere] = useState(fromAddress('where') || undefined);
  function filter(condition: string): void {
    setWhere(condition || undefined);
    rememberInAddress({ column: fromAddress('column'), where: condition || undefined });
  }
  return (
    <Loaded load={load}>
      {({ items }) => (
        <>
          <Filter where={where} onChange={filter} />
          {columnFirst && <Distribution dataset={dataset} where={where} />}
          {items.length > 1 && (
            <div class="plots">
              {items
                .filter((plot) => plot.name !== DISTRIBUTION)
                .map((plot) => (
                  <DatasetPlot
                    key={plot.name}
                    name={name}
                    plot={plot.name}
                    title={plot.title}
                    where={where}
                  />
                ))}
            </div>
          )}
          {!columnFirst && <Distribution dataset={dataset} where={where} />}
        </>
      )}
    </Loaded>
  );
}
