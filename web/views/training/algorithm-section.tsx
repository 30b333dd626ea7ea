import type { VNode } from 'preact';
import { Notice } from '../../components/feedback';
import { type Choice, Input, NumberInput, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { numbersFault } from '../../text/faults';
import { sentence } from '../../text/format';
import { choicesOf } from '../../text/options';
import { type Algorithm, bind, DEFAULT_ALGORITHM, hasParams, type Param, type SectionProps } from './draft';

const AUTOMATIC = '';
const MAIN_PARAMS = 4;

function ParamField({
  param,
  isDefault,
  draft,
  change,
}: SectionProps & { param: Param; isDefault: boolean }): VNode {
  const field = {
    label: param.name,
    hint: param.description,
    value: draft.params[param.name] ?? '',
    onChange: (value: string) => change({ params: { ...draft.params, [param.name]: value } }),
  };
  const usual = isDefault ? 'automatic' : String(param.default ?? 'automatic');
  const choices = param.type === 'boolean' ? ['true', 'false'] : param.choices;
  if (choices) return <Select {...field} choices={[['', `default (${usual})`], ...choices]} />;
  const limits = { min: param.min, max: param.max, whole: param.type === 'integer' };
  return <Input {...field} placeholder={usual} fault={numbersFault(field.value, limits)} />;
}

export function AlgorithmSection({
  algorithms,
  algorithm,
  ...props
}: SectionProps & { algorithms: Algorithm[]; algorithm: Algorithm }): VNode {
  const { draft, change } = props;
  const isDefault = !draft.automatic && algorithm.name === DEFAULT_ALGORITHM && !hasParams(draft);
  const choices = algorithms.map(({ name }): Choice => [
    name,
    name === DEFAULT_ALGORITHM && (isDefault || name !== algorithm.name)
      ? 'The default model'
      : sentence(name),
  ]);
  const fields = algorithm.params.map((param) => (
    <ParamField key={param.name} param={param} isDefault={isDefault} {...props} />
  ));
  const description = isDefault
    ? 'tipjar fits several kinds of model, chooses their parameters and blends those that help. A parameter below turns that off, for plain gradient boosting.'
    : `${algorithm.description} Give a parameter several values, such as 4, 8, to cross-validate them.`;
  return (
    <Card title="How to learn it">
      <div class="fields">
        <Select
          option="algorithm"
          value={draft.automatic ? AUTOMATIC : algorithm.name}
          choices={[...choices, [AUTOMATIC, 'Search for the best']]}
          onChange={(name) => change({ automatic: name === AUTOMATIC, algorithm: name, params: {} })}
        />
        {draft.automatic && <NumberInput {...bind(props, 'budgetSeconds')} required min={1} />}
        <Select
          {...bind(props, 'promote')}
          value={draft.values.promote ?? 'never'}
          hint="With no champion, the latest version answers."
          choices={choicesOf('promote')}
        />
      </div>
      <p class="muted small">
        {draft.automatic
          ? 'Tries algorithms and parameters on the training rows, then fits the best on all of them.'
          : description}
      </p>
      {!draft.automatic && <div class="fields">{fields.slice(0, MAIN_PARAMS)}</div>}
      {!draft.automatic && fields.length > MAIN_PARAMS && (
        <details>
          <summary>More parameters</summary>
          <div class="fields">{fields.slice(MAIN_PARAMS)}</div>
        </details>
      )}
      {!draft.automatic && algorithm.name === DEFAULT_ALGORITHM && !isDefault && (
        <Notice tone="warn">
          <p>
            The default model is off. This trains one boosted model, and an empty parameter takes the value
            that it shows.
          </p>
          <button type="button" class="button compact" onClick={() => change({ params: {} })}>
            Use the default model
          </button>
        </Notice>
      )}
    </Card>
  );
}
