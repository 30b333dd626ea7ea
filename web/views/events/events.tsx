import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listModels } from '../../api/lists';
import { Badge, Empty, type Tone } from '../../components/feedback';
import { Select } from '../../components/fields';
import { Card, Page } from '../../components/page';
import { Paged } from '../../components/pager';
import { type Column, Table } from '../../components/table';
import { address, fromAddress, rememberInAddress } from '../../state/address';
import { useStore } from '../../state/store';
import { useLoad } from '../../state/use-load';
import { moment } from '../../text/format';

type Event = Schemas['Event'];

const PAGE = 25;
const REFRESH_MILLISECONDS = 5000;

/** With the tab of the model's page that says more. */
const types: Record<Event['type'], [label: string, Tone, tab?: string]> = {
  'tipjar.version.created': ['Version made', 'info'],
  'tipjar.version.deleted': ['Version deleted', 'plain'],
  'tipjar.model.deleted': ['Model deleted', 'plain'],
  'tipjar.alias.moved': ['Alias moved', 'info'],
  'tipjar.alias.deleted': ['Alias deleted', 'plain'],
  'tipjar.job.failed': ['Job failed', 'bad'],
  'tipjar.automation.set': ['Automation set', 'plain', '/automation'],
  'tipjar.automation.deleted': ['Automation stopped', 'plain', '/automation'],
  'tipjar.automation.ran': ['Automation ran', 'plain', '/automation'],
  'tipjar.performance.worse': ['Worse than tested', 'bad', '/performance'],
  'tipjar.performance.recovered': ['As tested again', 'good', '/performance'],
  'tipjar.drift.detected': ['Drift began', 'warn', '/drift'],
  'tipjar.drift.ended': ['Drift ended', 'good', '/drift'],
};

function details({ type, data }: Event): VNode | string {
  if (type === 'tipjar.job.failed') return <a href={`/jobs/${data.job}`}>See why</a>;
  const { alias } = data as { alias?: string };
  return [[alias, data.version].filter(Boolean).join(' → '), data.reason].filter(Boolean).join(' · ');
}

const columns: Column<Event>[] = [
  { head: 'Event', cell: ({ type }) => <Badge tone={types[type][1]}>{types[type][0]}</Badge> },
  {
    head: 'Model',
    cell: ({ type, subject }) =>
      subject && type !== 'tipjar.model.deleted' ? (
        <a href={`/models/${subject}${types[type][2] ?? ''}`}>{subject}</a>
      ) : (
        subject
      ),
  },
  { head: 'Details', wraps: true, cell: details },
  { head: 'By', cell: ({ data }) => data.actor },
  { head: 'When', end: true, cell: ({ time }) => moment(time) },
];

export function EventsView(): VNode {
  useStore(address);
  const filter = { model: fromAddress('model'), type: fromAddress('type') as Event['type'] | undefined };
  const models = useLoad(listModels, []).value ?? [];
  const bind = (name: keyof typeof filter) => ({
    value: filter[name] ?? '',
    onChange: (value: string) => rememberInAddress({ ...filter, [name]: value || undefined }),
  });
  return (
    <Page title="Events" lead="Every change and alarm, newest first, with who caused it.">
      <div class="fields">
        <Select label="Model" choices={[['', 'All'], ...models.map(({ name }) => name)]} {...bind('model')} />
        <Select
          label="Kind"
          choices={[
            ['', 'All'],
            ...Object.entries(types).map(([type, [label]]): [string, string] => [type, label]),
          ]}
          {...bind('type')}
        />
      </div>
      <Paged
        key={JSON.stringify(filter)}
        page={(cursor) =>
          unwrap(api.GET('/v1/events', { params: { query: { ...filter, limit: PAGE, cursor } } }))
        }
        refreshAfter={() => REFRESH_MILLISECONDS}
      >
        {(events) => (
          <Card>
            {events.length > 0 ? (
              <Table label="Events" columns={columns} rows={events} />
            ) : (
              <Empty icon="clock" title="No such events">
                Training, promoting and deleting each leave one, as does an alarm.
              </Empty>
            )}
          </Card>
        )}
      </Paged>
    </Page>
  );
}
