import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { saveFile } from '../../api/files';
import { Empty, Failure, Notice, Skeleton } from '../../components/feedback';
import { Check, Field, Form } from '../../components/fields';
import { Icon } from '../../components/icon';
import { Card } from '../../components/page';
import { count, counted } from '../../text/format';
import { fromAddress, rememberInAddress } from '../../state/address';
import { useAction } from '../../state/use-action';
import { useLoad } from '../../state/use-load';
import { AnswerTable, isNumeric } from './answer-table';
import { QueryCharts } from './query-chart';
import { SaveQuery } from './save-query';
import { useKept } from '../../state/use-kept';

const SHOWN_ROWS = 500;
/** A longer address than this would be refused on reloading. */
const MAX_REMEMBERED = 6000;

function firstQuery({ recipe, columns }: Schemas['Dataset']): string {
  const has = (name: string): boolean => columns.some((column) => column.name === name);
  return recipe === 'taxi' && has('passenger_count') && has('tip_amount')
    ? 'select passenger_count, count(*) as trips, round(avg(tip_amount), 2) as mean_tip\nfrom data\ngroup by all\norder by passenger_count'
    : 'select *\nfrom data\nlimit 20';
}

interface AnswerProps {
  name: string;
  sql: string;
  answer: Schemas['QueryAnswer'];
  charted: boolean;
  onCharted: (charted: boolean) => void;
}

function Answer({ name, sql, answer, charted, onCharted }: AnswerProps): VNode {
  const download = useAction(async () => {
    const params = { path: { name }, query: { format: 'csv' as const } };
    saveFile(
      await unwrap(api.POST('/v1/datasets/{name}/query', { params, body: { sql }, parseAs: 'blob' })),
      `${name}-query.csv`,
    );
  });
  const { rows, truncated } = answer;
  if (rows.length === 0 && !truncated) {
    return (
      <Card>
        <Empty icon="search" title="No rows">
          The query ran, and no row matched it.
        </Empty>
      </Card>
    );
  }
  const canChart = answer.columns.slice(1).some(({ type }) => isNumeric(type));
  const save = (
    <>
      {canChart && (
        <Check checked={charted} onChange={onCharted}>
          Chart
        </Check>
      )}
      <SaveQuery dataset={name} sql={sql} />{' '}
      <button class="button compact" disabled={download.busy} onClick={() => download.run()}>
        <Icon name="download" /> Download CSV
      </button>
    </>
  );
  return (
    <Card
      title={counted(rows.length, 'row')}
      note={rows.length > SHOWN_ROWS && `The first ${count(SHOWN_ROWS)} are shown here.`}
      actions={save}
    >
      {truncated && (
        <Notice tone="warn">
          The answer was cut at the service's limit, here and in the download. Save it as a dataset to get
          every row.
        </Notice>
      )}
      <Failure error={download.error} />
      {canChart && charted && <QueryCharts name={name} sql={sql} answer={answer} />}
      <AnswerTable label="Answer" columns={answer.columns} rows={rows.slice(0, SHOWN_ROWS)} />
    </Card>
  );
}

export function Sql({ dataset }: { dataset: Schemas['Dataset'] }): VNode {
  const { name } = dataset;
  const linked = fromAddress('q');
  const sql = linked ?? firstQuery(dataset);
  const first = { text: sql, asked: { sql } as { sql: string } | null, charted: false };
  const [{ text, asked, charted }, change] = useKept(`sql ${name} ${dataset.digest}`, first);
  // A link's own query replaces the one that was kept.
  useLayoutEffect(() => (linked === undefined || linked === asked?.sql ? undefined : change(first)), []);
  const { value, error, loading } = useLoad(
    async (signal) =>
      asked &&
      unwrap(api.POST('/v1/datasets/{name}/query', { params: { path: { name } }, body: asked, signal })),
    [asked],
  );
  function run(): void {
    change({ asked: { sql: text } });
    if (encodeURIComponent(text).length <= MAX_REMEMBERED) rememberInAddress({ q: text });
  }
  function runOnControlEnter({ key, ctrlKey, metaKey }: KeyboardEvent): void {
    if (key === 'Enter' && (ctrlKey || metaKey)) run();
  }
  return (
    <>
      <Card>
        <Form onSubmit={run}>
          <Field label="Query" hint="DuckDB's SQL, over the table named data. Ctrl+Enter or ⌘+Enter runs it.">
            {(wiring) => (
              <textarea
                {...wiring}
                required
                rows={6}
                spellcheck={false}
                autocapitalize="off"
                value={text}
                onInput={(event) => change({ text: event.currentTarget.value })}
                onKeyDown={runOnControlEnter}
              />
            )}
          </Field>
          <div class="row">
            <button class="button primary">Run</button>
            {loading && (
              <button type="button" class="button quiet" onClick={() => change({ asked: null })}>
                Stop
              </button>
            )}
          </div>
        </Form>
        <details>
          <summary>{counted(dataset.columns.length, 'column')}</summary>
          <p class="mono muted">{dataset.columns.map((column) => column.name).join(', ')}</p>
        </details>
        <Failure error={error} />
      </Card>
      {loading ? (
        <Card>
          <Skeleton />
        </Card>
      ) : (
        value &&
        asked && (
          <Answer
            name={name}
            sql={asked.sql}
            answer={value as Schemas['QueryAnswer']}
            charted={charted}
            onCharted={(on) => change({ charted: on })}
          />
        )
      )}
    </>
  );
}
