import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, type Schemas } from 'tipjar/client';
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
import { AnswerCard, quantileFacts } from './answer-card';
import { askTip, tipTargets } from './ask-tip';

/** A key that may only predict cannot list models, and so just tries them. */
async function missingModels(): Promise<string[]> {
  try {
    const models = await listModels();
    return Object.keys(tipTargets).filter((wanted) => !models.some(({ name }) => name === wanted));
  } catch (error) {
    if (error instanceof ApiError && error.status === 403) return [];
    throw error;
  }
}

function Answer({ tip, ...state }: { tip: Schemas['Tip']; loading: boolean; edited: boolean }): VNode {
  const range = tip.interval ? (
    `${dollars(tip.interval[0])} – ${dollars(tip.interval[1])}`
  ) : (
    <span class="muted">not calibrated</span>
  );
  return (
    <AnswerCard title="Expected tip" headline={dollars(tip.tipAmount)} versions={tip.versions} {...state}>
      <Stats
        items={[
          ['Prediction interval', range],
          ['Chance of a tip', percent(tip.probability)],
          ...quantileFacts(tip, dollars),
        ]}
      />
      {tip.explanations && <Drivers prediction={tip.explanations['tip-amount']} format={dollars} />}
      <p class="muted small">Cash tips are never recorded.</p>
    </AnswerCard>
  );
}

function Predictor(): VNode {
  const [trip, setTrip] = useState<TypedTrip>(
    () =>
      Object.fromEntries(
        Object.entries(exampleTrip).map(([name, usual]) => [name, fromAddress(name) ?? usual]),
      ) as typeof exampleTrip,
  );
  const [asked, setAsked] = useState(trip);
  const load = useLoad(() => askTip(asked), [asked]);
  const answered = load.value?.trip;
  useEffect(() => setTrip((typed) => ({ ...typed, more: { ...answered?.more, ...typed.more } })), [answered]);
  function submit(): void {
    setAsked({ ...trip });
    rememberInAddress({ ...trip, more: undefined });
  }
  const edited =
    answered !== undefined &&
    JSON.stringify(rowOf({ ...trip, more: { ...answered.more, ...trip.more } })) !==
      JSON.stringify(rowOf(answered));
  return (
    <>
      <div class="columns">
        <Card>
          <TripForm trip={trip} onChange={setTrip} onSubmit={submit} />
        </Card>
        <Loaded load={load}>
          {({ tip }) => <Answer tip={tip} loading={load.loading} edited={edited} />}
        </Loaded>
      </div>
      <Warnings warnings={load.value?.tip.warnings.map(({ message }) => message)} />
      <Curl path="/v1/tips/predict" body={rowOf(answered ?? asked)} />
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
        <a class="button" href={`/train?model=${model}&target=${tipTargets[model]}`}>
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
