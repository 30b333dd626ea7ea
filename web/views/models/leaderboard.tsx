import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Badge, GeneratedBadge, Loaded } from '../../components/feedback';
import { Card } from '../../components/page';
import { type Column, Table } from '../../components/table';
import { alike, counted, signed } from '../../text/format';
import { useLoad } from '../../state/use-load';
import { directionOf, metricLabels, type Version } from './metrics';

type Board = Schemas['Leaderboard'];
type Entry = Board['items'][number];

function verdict({ version, rank, interval: [low, high] }: Entry, board: Board): VNode {
  if (version === board.reference) return <Badge tone="info">serving</Badge>;
  if (low <= 0 && high >= 0) return <Badge tone="plain">too close to call</Badge>;
  const ahead = board.items.some((other) => other.version === board.reference && other.rank > rank);
  return ahead ? <Badge tone="good">better</Badge> : <Badge tone="bad">worse</Badge>;
}

function columnsOf(board: Board): Column<Entry>[] {
  const metric = alike(board.items.map(({ score }) => score));
  const change = (difference: number): string => signed(difference, metric);
  const unlessReference = (text: (entry: Entry) => string) => (entry: Entry) =>
    entry.version === board.reference ? '' : text(entry);
  return [
    {
      head: 'Version',
      cell: ({ version, generated }) => (
        <span class="row wraps">
          <code>{version}</code>
          <GeneratedBadge generated={generated} />
        </span>
      ),
    },
    {
      head: (
        <>
          {metricLabels[board.metric]} <small>{directionOf(board.metric)}</small>
        </>
      ),
      end: true,
      minor: true,
      cell: ({ score }) => metric(score),
    },
    {
      head: 'Difference',
      end: true,
      minor: true,
      cell: unlessReference(({ difference }) => change(difference)),
    },
    {
      head: '95% interval',
      end: true,
      minor: true,
      cell: unlessReference(({ interval }) => interval.map(change).join(' to ')),
    },
    { head: 'Verdict', end: true, cell: (entry) => verdict(entry, board) },
  ];
}

export function Leaderboard({
  serving: { model, version },
  rivals,
}: {
  serving: Version;
  rivals: Version[];
}): VNode {
  const params = { path: { name: model }, query: { reference: version } };
  const load = useLoad(
    (signal) => unwrap(api.GET('/v1/models/{name}/leaderboard', { params, signal })),
    [version, rivals.map((rival) => rival.version).join()],
  );
  return (
    <Loaded load={load}>
      {(board) => (
        <Card
          title="Is another version better?"
          note={`Best first, against the serving version on the same ${counted(board.testRows, 'test row')}.`}
        >
          <Table label="Leaderboard" columns={columnsOf(board)} rows={board.items} />
        </Card>
      )}
    </Loaded>
  );
}
