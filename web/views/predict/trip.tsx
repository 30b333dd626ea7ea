import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { listModels } from '../../api/lists';
import { Curl } from '../../components/curl';
import { Empty, Loaded, Warnings } from '../../components/feedback';
import { Stats } from '../../components/figures';
import { Card, Page } from '../../components/page';
import { dollars, percent } from '../../text/format';
import { fromAddress, rememberInAddress } from '../../state/address';
import { useLoad } from '../../state/use-load';
import { Drivers } from './drivers';
import { exampleTrip, rowOf, TripForm, type TypedTrip } from './trip-form';

const targets: Record<string, string> = { 'tip-amount': 'tip_amount', tipped: 'tipped' };

/** A key that may only predict cannot list models, and so just tries them. */
async function missingModels(): Promise<string[]> {
  try {
    const models = await listModels();
    return Object.keys(targets).filter((wanted) => !models.some(({ name }) => name === wanted));
  } catch (error) {
    if (error instanceof ApiError && error.status === 403) return [];
    throw error;
  }
}

function predict(trip: TypedTrip): Promise<Schemas['Tip']> {
  const ask = (explain: boolean) =>
    api.POST('/v1/tips/predict', { params: { query: { explain } }, body: rowOf(trip) });
  // An ONNX version has no explanations.
  return unwrap(ask(true).then((reply) => (reply.response.status === 422 ? ask(false) : reply)));
}

function Answer({ tip }: { tip: Schemas['Tip'] }): VNode {
  const range = tip.interval ? (
    `${dollars(tip.interval[0])} – ${dollars(tip.interval[1])}`
  ) : (
    <span class="muted">not calibrated</span>
  );
  return (
    <section class="card" aria-label="Prediction" aria-live="polite">
      <div>
        <h2>Expected tip</h2>
        <p class="headline">{dollars(tip.tipAmount)}</p>
      </div>
      <Stats
        items={[
          ['Prediction interval', range],
          ['Chance of a tip', percent(tip.probability)],
        ]}
      />
      {tip.explanations && <Drivers prediction={tip.explanations['tip-amount']} format={dollars} />}
      <p class="muted small">
        Answered by <a href={`/models/tip-amount/versions/${tip.versions['tip-amount']}`}>tip-amount</a> and{' '}
        <a href={`/models/tipped/versions/${tip.versions.tipped}`}>tipped</a>. Cash tips are never recorded.
      </p>
    </section>
  );
}

function Predictor(): VNode {
  const [trip, setTrip] = useState(
    () =>
      Object.fromEntries(
        Object.entries(exampleTrip).map(([name, usual]) => [name, fromAddress(name) ?? usual]),
      ) as TypedTrip,
  );
  const load = useLoad(() => predict(trip), [trip]);
  function submit(typed: TypedTrip): void {
    setTrip({ ...typed });
    rememberInAddress(typed);
  }
  return (
    <>
      <div class="columns">
        <Card>
          <TripForm first={trip} onSubmit={submit} />
        </Card>
        <Loaded load={load}>{(tip) => <Answer tip={tip} />}</Loaded>
      </div>
      <Warnings warnings={load.value?.warnings.map(({ message }) => message)} />
      <Curl path="/v1/tips/predict" body={rowOf(trip)} />
    </>
  );
}

function FirstSteps({ missing }: { missing: string[] }): VNode {
  const actions = (
    <>
      <a class="button primary" href="/datasets">
        Add taxi trips
      </a>
      {missing.map((model) => (
        <a class="button" href={`/train?model=${model}&target=${targets[model]}`}>
          Train {model}
        </a>
      ))}
    </>
  );
  return (
    <Card>
      <Empty
        icon="model"
        title={missing.length > 1 ? 'Two models to train first' : 'One more model to train'}
        actions={actions}
      >
        This page asks <code>tip-amount</code> how much and <code>tipped</code> how likely. Add a file of taxi
        trips, then train each on it.
      </Empty>
    </Card>
  );
}

export function TripView(): VNode {
  const load = useLoad(missingModels, []);
  return (
    <Page
      title="What will this trip tip?"
      lead="Describe a New York taxi trip, and see the tip and what drove it."
    >
      <Loaded load={load}>
        {(missing) => (missing.length > 0 ? <FirstSteps missing={missing} /> : <Predictor />)}
      </Loaded>
    </Page>
  );
}
