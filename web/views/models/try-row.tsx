import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Curl } from '../../components/curl';
import { Empty, Failure, Loaded, Warnings } from '../../components/feedback';
import { Form, Input, NumberInput } from '../../components/fields';
import { Stats } from '../../components/figures';
import { Card } from '../../components/page';
import { counted, figure, percent } from '../../text/format';
import { useLoad } from '../../state/use-load';
import type { Version } from './metrics';
import type { ModelFacts } from './model';
import { rankedInputs } from './ranked-inputs';
import { Drivers } from '../predict/drivers';
import { RemedyContext } from '../../components/advice';
import { useKept } from '../../state/use-kept';
import { AnswerCard, quantileFacts } from '../predict/answer-card';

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

/** The service's advice on a guess is for a file. Here the cure is to type the value again. */
function warningsOf({ warnings, warningGroups = [] }: Schemas['PredictResponse']): string[] {
  const guessed = warningGroups.filter(({ cause }) => cause === 'guessed').map(({ field }) => field);
  return [
    ...warnings.filter(({ field = '' }) => !guessed.includes(field)).map(({ message }) => message),
    ...guessed.map(
      (field) => `The meaning of ${field} was guessed. Write a date as 2024-03-31, and a number as 1234.5.`,
    ),
  ];
}

function Answer({
  version: { target, loss = 'squared' },
  answer,
  ...state
}: {
  version: Version;
  answer: Schemas['PredictResponse'];
  loading: boolean;
  edited: boolean;
}): VNode {
  const hasLogLink = ['poisson', 'gamma', 'tweedie'].includes(loss);
  const [prediction] = answer.predictions;
  const { value, label, probability, interval } = prediction;
  return (
    <AnswerCard
      title={`Predicted ${target}`}
      headline={label ?? figure(value)}
      versions={{ [answer.model]: answer.version }}
      {...state}
    >
      {interval && (
        <Stats items={[['Prediction interval', `${figure(interval[0])} – ${figure(interval[1])}`]]} />
      )}
      {prediction.quantiles && <Stats items={quantileFacts(prediction, figure)} />}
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
                : hasLogLink
                  ? ' in its logarithm'
                  : ''
          }
        />
      )}
      <Warnings warnings={warningsOf(answer)} />
    </AnswerCard>
  );
}

function RowForm({ version, typical }: { version: Version; typical: Schemas['TypicalRow']['row'] }): VNode {
  const { model } = version;
  const inputs = rankedInputs(version);
  const [{ typed }, change] = useKept(`row ${model}`, { typed: new Map<string, string>() });
  const [body, setBody] = useState<{ rows: Schemas['Row'][] } | null>(null);
  const [reading, setReading] = useState({});
  const explain = version.algorithm !== 'onnx';
  // By its name, so that the answer is that of the version whose fields and target are shown.
  const params = { path: { name: model }, query: { ...reading, explain, version: version.version } };
  const load = useLoad(
    async () => (body ? unwrap(api.POST('/v1/models/{name}/predict', { params, body })) : undefined),
    [body, reading],
  );
  const textOf = (name: string): string => typed.get(name) ?? String(typical[name] ?? '');
  const row = Object.fromEntries(
    inputs.map(({ name, kind, format }) => [
      name,
      textOf(name).trim() === '' ? null : kind === 'number' && !format ? Number(textOf(name)) : textOf(name),
    ]),
  );
  const fields = inputs.map(({ name, kind, format, levels }) => {
    const field = {
      label: name,
      value: textOf(name),
      onChange: (text: string) => change({ typed: new Map(typed).set(name, text) }),
    };
    if (kind === 'number' && !format) return <NumberInput key={name} {...field} />;
    return (
      <Input
        key={name}
        {...field}
        placeholder={format === 'datetime' ? '2024-03-31 18:20' : levels?.slice(0, 3).join(', ')}
        suggestions={levels}
      />
    );
  });
  return (
    <>
      <div class="columns">
        <Card>
          <Form onSubmit={() => setBody({ rows: [row] })}>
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
          load.error ? (
            <RemedyContext.Provider
              value={{
                options: ['decimal', 'dateOrder', 'epoch'],
                apply: (option, value) => setReading({ ...reading, [option]: value }),
              }}
            >
              <Card>
                <Failure error={load.error} />
              </Card>
            </RemedyContext.Provider>
          ) : (
            <Loaded load={load}>
              {(answer) => (
                <Answer
                  version={version}
                  answer={answer}
                  loading={load.loading}
                  edited={JSON.stringify(body.rows) !== JSON.stringify([row])}
                />
              )}
            </Loaded>
          )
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
    async () => ({
      version: serving,
      row: (await unwrap(api.GET('/v1/models/{name}/versions/{ref}/typical-row', { params }))).row,
    }),
    [serving.version],
  );
  return (
    <Loaded load={load}>
      {({ version, row }) => <RowForm key={version.version} version={version} typical={row} />}
    </Loaded>
  );
}
