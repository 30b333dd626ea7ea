import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Failure, Loaded } from '../../components/feedback';
import { Form, Input, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { Plot } from '../../components/plot';
import { fromAddress, rememberInAddress } from '../../state/address';
import { useLoad } from '../../state/use-load';
import { useKept } from '../../state/use-kept';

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

interface Choices {
  column?: string;
  /** As typed, and as applied. */
  text: string;
  where?: string;
}

function useChoices({ name, digest }: Schemas['Dataset']): [Choices, (change: Partial<Choices>) => void] {
  const where = fromAddress('where') || undefined;
  const asked = { column: fromAddress('column'), where, text: where ?? '' };
  const [choices, change] = useKept<Choices>(`plots ${name} ${digest}`, asked);
  // A link's own choices replace those that were kept.
  useLayoutEffect(() => (location.search ? change(asked) : undefined), []);
  function choose(changed: Partial<Choices>): void {
    const next = { ...choices, ...changed };
    change(changed);
    if (changed.text === undefined) rememberInAddress({ column: next.column, where: next.where });
  }
  return [choices, choose];
}

export function DatasetPlots({ dataset }: { dataset: Schemas['Dataset'] }): VNode {
  const { name, columns } = dataset;
  const [{ column: chosen, text, where: wanted }, choose] = useChoices(dataset);
  // Someone who came for one column sees it first.
  const [columnFirst] = useState(fromAddress('column') !== undefined);
  const names = columns.map((each) => each.name);
  const column =
    [chosen, 'fare_amount'].find((each) => each && names.includes(each)) ??
    (columns.find(({ distinct }) => distinct > 1) ?? columns[0]).name;
  const load = useLoad(
    () => unwrap(api.GET('/v1/datasets/{name}/plots', { params: { path: { name } } })),
    [name],
  );
  // One request tries the condition, so that a wrong one is reported once and not by every plot.
  const tried = useLoad(
    async (signal) => {
      const params = { path: { name, plot: DISTRIBUTION }, query: { column, where: wanted } };
      if (wanted) await unwrap(api.GET('/v1/datasets/{name}/plots/{plot}.json', { params, signal }));
      return { where: wanted };
    },
    [wanted],
  );
  const where = tried.value?.where;
  const distribution = (
    <div class="stack tight">
      <div class="fields">
        <Select label="Column" value={column} choices={names} onChange={(each) => choose({ column: each })} />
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
  const others = load.value?.items.filter((plot) => plot.name !== DISTRIBUTION) ?? [];
  return (
    <>
      <Card>
        <Form onSubmit={() => choose({ where: text.trim() || undefined })}>
          <Input
            label="Only rows where"
            hint="A SQL condition on the columns. Empty for every row."
            value={text}
            onChange={(typed) => choose({ text: typed })}
          />
          <Failure error={tried.error} />
          <div class="row">
            <button class="button">Apply</button>
          </div>
        </Form>
      </Card>
      {!tried.error && (
        <Loaded load={tried.value ? load : { ...load, value: undefined }}>
          {() => (
            <>
              {columnFirst && distribution}
              {others.length > 0 && (
                <div class="plots">
                  {others.map((plot) => (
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
              {!columnFirst && distribution}
            </>
          )}
        </Loaded>
      )}
    </>
  );
}
