import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Curl } from '../../components/curl';
import { Empty, Loaded, Warnings } from '../../components/feedback';
import { Form, Input } from '../../components/fields';
import { Stats } from '../../components/figures';
import { Card } from '../../components/page';
import { counted, figure, percent } from '../../text/format';
import { useLoad } from '../../state/use-load';
import type { Version } from './metrics';
import type { ModelFacts } from './model';
import { rankedInputs } from './ranked-inputs';
import { Drivers } from '../predict/drivers';

/** A forest's contributions add up to its probability; other classifiers' add up to the log-odds. */
function inLogOdds({ probability, baseValue = 0, contributions = {} }: Schemas['Prediction']): boolean {
  const total = Object.values(contributions).reduce((sum, push) => sum + push, baseValue);
  return probability !== undefined && Math.abs(total - probability) > 1e-6;
}

const MAX_CLASSES_SHOWN = 4;
const MAIN_INPUTS = 12;

function chancesOf({ value, probability, probabilities }: Schemas['Prediction']): [string, string][] {
  if (probability === undefined) return [];
  if (!probabilities) return [['Chance of this class', percent(value === 1 ? probability : 1 - probability)]];
  return Object.entries(probabilities)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_CLASSES_SHOWN)
    .map(([name, chance]) => [`Chance of ${name}`, percent(chance)]);
}

function Answer({ target, answer }: { target: string; answer: Schemas['PredictResponse'] }): VNode {
  const [prediction] = answer.predictions;
  const { value, label, probability, interval } = prediction;
  return (
    <section class="card" aria-label="Prediction" aria-live="polite">
      <div>
        <h2>Predicted {target}</h2>
        <p class="headline">{label ?? figure(value)}</p>
      </div>
      {interval && (
        <Stats items={[['Prediction interval', `${figure(interval[0])} – ${figure(interval[1])}`]]} />
      )}
      {probability !== undefined && <Stats items={chancesOf(prediction)} />}
      {prediction.contributions && (
        <Drivers
          prediction={prediction}
          format={(push) => figure(Number(push.toFixed(4)))}
          unit={
            prediction.probabilities
              ? ` in the score of ${label}`
              : inLogOdds(prediction)
                ? ' in log-odds'
                : ''
          }
        />
      )}
      <Warnings warnings={answer.warnings.map(({ message }) => message)} />
    </section>
  );
}

function RowForm({ version, typical }: { version: Version; typical: Schemas['TypicalRow']['row'] }): VNode {
  const { model, target } = version;
  const inputs = rankedInputs(version);
  const [typed, setTyped] = useState(() => inputs.map(({ name }) => String(typical[name] ?? '')));
  const [body, setBody] = useState<{ rows: Schemas['Row'][] } | null>(null);
  const explain = version.algorithm !== 'onnx';
  const params = { path: { name: model }, query: { explain } };
  const load = useLoad(
    async () => (body ? unwrap(api.POST('/v1/models/{name}/predict', { params, body })) : undefined),
    [body],
  );
  const cells = inputs.map(
    ({ name, kind, format }, at) =>
      [name, typed[at] === '' ? null : kind === 'number' && !format ? Number(typed[at]) : typed[at]] as const,
  );
  const fields = inputs.map(({ name, kind, format, levels }, at) => (
    <Input
      key={name}
      label={name}
      {...(kind === 'number' && !format && { type: 'number', step: 'any' })}
      placeholder={format === 'datetime' ? '2024-03-31 18:20' : levels?.slice(0, 3).join(', ')}
      suggestions={levels}
      value={typed[at]}
      onChange={(text) => setTyped((current) => current.with(at, text))}
    />
  ));
  return (
    <>
      <div class="columns">
        <Card>
          <Form onSubmit={() => setBody({ rows: [Object.fromEntries(cells)] })}>
            <div class="fields pairs">{fields.slice(0, MAIN_INPUTS)}</div>
            {fields.length > MAIN_INPUTS && (
              <details>
                <summary>{counted(fields.length - MAIN_INPUTS, 'more input')}</summary>
                <div class="fields pairs">{fields.slice(MAIN_INPUTS)}</div>
              </details>
            )}
            <button class="button primary">Predict</button>
          </Form>
        </Card>
        {body ? (
          <Loaded load={load}>{(answer) => <Answer target={target} answer={answer} />}</Loaded>
        ) : (
          <Card>
            <Empty icon="model" title="Change what you like, then predict">
              The fields start with typical values from training. An empty one counts as missing.
            </Empty>
          </Card>
        )}
      </div>
      {body && <Curl path={`/v1/models/${model}/predict${explain ? '?explain=true' : ''}`} body={body} />}
    </>
  );
}

export function RowPrediction({ serving }: ModelFacts): VNode {
  const params = { path: { name: serving.model, ref: serving.version } };
  const load = useLoad(
    () => unwrap(api.GET('/v1/models/{name}/versions/{ref}/typical-row', { params })),
    [serving.version],
  );
  return (
    <Loaded load={load}>
      {({ version, row }) => <RowForm key={version} version={serving} typical={row} />}
    </Loaded>
  );
}
