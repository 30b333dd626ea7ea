import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Badge, Empty, Loaded, Notice, type Tone } from '../../components/feedback';
import { Card } from '../../components/page';
import { counted, percent } from '../../text/format';
import { useLoad } from '../../state/use-load';
import type { ModelFacts } from './model';

type Stability = Schemas['Stability'];

const REFRESH_MILLISECONDS = 5000;
const tones: Record<Stability['status'], Tone> = {
  'too-few-rows': 'plain',
  stable: 'good',
  moderate: 'warn',
  drifted: 'bad',
};

function Shares({ title, stability: { psi, status, bins } }: { title: string; stability: Stability }): VNode {
  const used = bins.filter(({ training, live }) => training + live > 0);
  const most = Math.max(...used.flatMap(({ training, live }) => [training, live]));
  const width = (share: number) => ({ width: `${(100 * share) / most}%` });
  return (
    <Card
      title={title}
      actions={
        psi !== null && (
          <Badge tone={tones[status]}>
            {status} · {psi.toFixed(2)}
          </Badge>
        )
      }
    >
      <ul class="bars shares">
        {used.map(({ label, training, live }) => (
          <li>
            <span>{label}</span>
            <span aria-hidden="true">
              <span class="training" style={width(training)} />
              <span class="live" style={width(live)} />
            </span>
            <span>
              <span class="muted">{percent(training)} →</span> {percent(live)}
            </span>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function Report({ drift }: { drift: Schemas['Drift'] }): VNode {
  if (drift.rows === 0 && !drift.batch) {
    return (
      <Card>
        <Empty
          icon="chart"
          title="No traffic yet"
          actions={
            <a class="button" href={`/models/${drift.model}/predict`}>
              Try a row
            </a>
          }
        >
          Once this version answers predictions, their inputs are compared here with those of its dataset.
        </Empty>
      </Card>
    );
  }
  return (
    <>
      {drift.rows > 0 && <Comparison drift={drift} noun="live row" />}
      {drift.batch && <Comparison drift={drift.batch} noun="batch-scored row" />}
    </>
  );
}

function Comparison({ drift, noun }: { drift: NonNullable<Schemas['Drift']['batch']>; noun: string }): VNode {
  const key = (
    <span class="row small shares">
      <span class="training swatch" /> Reference <span class="live swatch" /> Live
    </span>
  );
  const note =
    'The figure is the population stability index: stable under 0.1, drifted from 0.25. A change that may be chance is stable.';
  return (
    <>
      <Card title={`${counted(drift.rows, noun)} against the reference rows`} note={note} actions={key}>
        {drift.prediction.psi === null && (
          <Notice tone="plain">Too few rows so far to tell drift from chance.</Notice>
        )}
      </Card>
      <div class="tiles">
        <Shares title="Prediction" stability={drift.prediction} />
        {drift.features
          .toSorted((a, b) => (b.psi ?? 0) - (a.psi ?? 0))
          .map((feature) => (
            <Shares key={feature.name} title={feature.name} stability={feature} />
          ))}
      </div>
    </>
  );
}

export function Drift({ serving: { model, version } }: ModelFacts): VNode {
  const params = { path: { name: model, ref: version } };
  const load = useLoad(
    () => unwrap(api.GET('/v1/models/{name}/versions/{ref}/drift', { params })),
    [version],
    () => REFRESH_MILLISECONDS,
  );
  return <Loaded load={load}>{(drift) => <Report drift={drift} />}</Loaded>;
}
