import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Curl } from '../../components/curl';
import { Empty, Loaded, Notice } from '../../components/feedback';
import { Facts } from '../../components/figures';
import { Card } from '../../components/page';
import { Plot } from '../../components/plot';
import { type Column, Table } from '../../components/table';
import { useLoad } from '../../state/use-load';
import { alike, count, counted, metric, percent, signed } from '../../text/format';
import { directionOf, metricLabels, metricsOf, type Version } from './metrics';
import type { ModelFacts } from './model';
import { LiveChecks, Verdict } from './live-checks';

type Item = Schemas['VersionPerformance'];

function columnsOf({ model, task, interval, metrics: own }: Version, items: Item[]): Column<Item>[] {
  const name = typeof own.test?.deviance === 'number' ? 'deviance' : metricsOf[task][0];
  const format = alike(items.flatMap(({ metrics, test }) => [metrics[name], test?.[name]]));
  const coverage: Column<Item> = {
    head: 'In interval',
    end: true,
    minor: true,
    cell: (item) => (item.coverage === undefined ? '' : percent(item.coverage)),
  };
  return [
    {
      head: 'Version',
      cell: ({ version }) => (
        <a class="mono" href={`/models/${model}/versions/${version}`}>
          {version}
        </a>
      ),
    },
    { head: 'Predictions', end: true, minor: true, cell: ({ predictions }) => count(predictions) },
    { head: 'Outcomes', end: true, minor: true, cell: ({ outcomes }) => count(outcomes) },
    {
      head: (
        <>
          Live {metricLabels[name]} <small>{directionOf(name)}</small>
        </>
      ),
      end: true,
      cell: ({ metrics }) => format(metrics[name]),
    },
    { head: `Test ${metricLabels[name]}`, end: true, minor: true, cell: ({ test }) => format(test?.[name]) },
    ...(interval === undefined ? [] : [coverage]),
    {
      head: 'Verdict',
      end: true,
      cell: ({ status }) => <Verdict status={status} />,
    },
  ];
}

function Rollout({ rollout }: { rollout: Schemas['LiveComparison'] }): VNode {
  const change = (difference: number): string => signed(difference, metric);
  return (
    <Card
      title="Roll-out"
      note={`${metricLabels[rollout.metric]} on the ${counted(rollout.rows, 'row')} that both versions scored.`}
    >
      <Facts
        items={[
          [rollout.version, metric(rollout.score)],
          [`${rollout.candidate} (candidate)`, metric(rollout.candidateScore)],
          ['Difference', change(rollout.difference)],
          ['95% interval', rollout.interval.map(change).join(' to ')],
        ]}
      />
    </Card>
  );
}

function Report({ report, serving }: { report: Schemas['Performance']; serving: Version }): VNode {
  const { model, logging, items, unmatchedOutcomes, rollout } = report;
  const params = { path: { name: model } };
  const outcome = { prediction_id: 'ID-FROM-THE-ANSWER', [serving.target]: serving.classes?.[0] ?? 1 };
  const howToReport = logging && (
    <Curl title="Report an outcome" path={`/v1/models/${model}/outcomes`} body={{ rows: [outcome] }} />
  );
  if (items.length === 0) {
    return (
      <>
        <Card>
          <Empty icon="model" title={logging ? 'No predictions are logged yet' : 'The prediction log is off'}>
            {!logging && 'Start the service with TIPJAR_PREDICTION_LOG=true. '}Each answer then has a
            prediction_id. Report what really happened under that id, and the accuracy on live rows shows
            here.
          </Empty>
        </Card>
        {howToReport}
      </>
    );
  }
  return (
    <>
      {!logging && <Notice tone="warn">The prediction log is off, so these figures no longer change.</Notice>}
      {unmatchedOutcomes > 0 && (
        <Notice tone="warn">
          Outcomes whose id matches no logged prediction: {count(unmatchedOutcomes)}.
        </Notice>
      )}
      <Card title="On live rows" note="Logged predictions against the outcomes that were reported for them.">
        <Table label="Live performance" columns={columnsOf(serving, items)} rows={items} />
      </Card>
      {items.map(
        ({ version, status, checks }) =>
          checks &&
          (status === 'worse' || version === serving.version) && (
            <Card title={`${status === 'worse' ? 'Why it is worse' : 'Checks'}: ${version}`}>
              <LiveChecks checks={checks} />
            </Card>
          ),
      )}
      {rollout && <Rollout rollout={rollout} />}
      {items.some(({ outcomes }) => outcomes > 0) && (
        <Plot
          name={`${model}-performance`}
          title="Live accuracy"
          picture={(query, signal) =>
            unwrap(
              api.GET('/v1/models/{name}/performance.svg', {
                params: { ...params, query },
                parseAs: 'blob',
                signal,
              }),
            )
          }
          data={() => unwrap(api.GET('/v1/models/{name}/performance', { params, parseAs: 'blob' }))}
        />
      )}
      {howToReport}
    </>
  );
}

export function Performance({ model: { name }, serving }: ModelFacts): VNode {
  const load = useLoad(
    (signal) => unwrap(api.GET('/v1/models/{name}/performance', { params: { path: { name } }, signal })),
    [name],
  );
  return <Loaded load={load}>{(report) => <Report report={report} serving={serving} />}</Loaded>;
}
