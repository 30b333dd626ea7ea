import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { RemedyContext } from '../../components/advice';
import { DurationInput } from '../../components/duration-input';
import { Failure } from '../../components/feedback';
import { type Choice, Form, Input, NumberInput, Select } from '../../components/fields';
import type { FileForm } from '../../components/file-form';
import { ReadOptions, readOptions } from '../../components/read-options';
import { useAction } from '../../state/use-action';
import { choicesOf } from '../../text/options';

type Settings = Schemas['SetAutomation'];

const retrainings: Choice[] = [
  ['', 'Never'],
  ['new-data', 'After new rows with outcomes'],
  ['worse', 'When it does worse than tested'],
];
const results: Choice[] = [
  ['csv', 'Score it into CSV'],
  ['parquet', 'Score it into Parquet'],
  ['', 'Do not score it'],
];
const options = [
  ...readOptions,
  'watch',
  'cron',
  'when',
  'promote',
  'window',
  'windowColumn',
  'keepVersions',
];

/** The fields' contents before anything is typed. */
function valuesOf(saved?: Schemas['Automation']): Partial<Record<string, string | number>> {
  const {
    watch,
    cron = '*/15 * * * *',
    score = true,
    format = 'csv',
    keepVersions,
    retrain,
    read,
  } = saved ?? {};
  return {
    watch,
    cron,
    keepVersions,
    format: score ? format : '',
    promote: 'if-better',
    ...retrain,
    ...read,
  };
}

function settingsOf(text: (option: string) => string | undefined): Settings {
  const number = (option: string): number | undefined =>
    text(option) === undefined ? undefined : Number(text(option));
  const pick = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, text(name)]));
  return {
    watch: text('watch') ?? '',
    cron: text('cron'),
    score: text('format') !== undefined,
    format: text('format') as Settings['format'],
    read: readOptions.some(text) ? { ...pick(readOptions), headerLine: number('headerLine') } : undefined,
    retrain: text('when') ? pick(['when', 'promote', 'window', 'windowColumn']) : undefined,
    keepVersions: number('keepVersions'),
  };
}

interface Props {
  model: string;
  saved?: Schemas['Automation'];
  form: FileForm;
  onSaved: () => void;
}

export function AutomationForm({ model, saved, form, onSaved }: Props): VNode {
  const first = valuesOf(saved);
  const bind = (option: string) => form.bind(option, String(first[option] ?? ''));
  const save = useAction(async () => {
    const body = settingsOf((option) => bind(option).value.trim() || undefined);
    await unwrap(api.PUT('/v1/models/{name}/automation', { params: { path: { name: model } }, body }));
    onSaved();
  });
  return (
    <RemedyContext.Provider value={{ options, apply: form.apply }}>
      <Form onSubmit={save.run}>
        <div class="fields roomy">
          <Input
            {...bind('watch')}
            required
            placeholder="incoming/*.csv"
            hint="A folder or a pattern in tipjar's container."
          />
          <Input
            {...bind('cron')}
            required
            hint="A cron expression, in UTC."
            suggestions={['*/15 * * * *', '0 * * * *', '0 3 * * *']}
          />
          <Select {...bind('format')} label="Each new file" choices={results} />
          <Select {...bind('when')} choices={retrainings} />
          {bind('when').value && (
            <>
              <Select {...bind('promote')} choices={choicesOf('promote')} />
              <DurationInput {...bind('window')} hint="Counted back from the latest. Empty for all." />
              <Input {...bind('windowColumn')} hint="By default the champion's time, or the only date." />
            </>
          )}
          <NumberInput
            {...bind('keepVersions')}
            hint="Older ones are deleted. Empty for all."
            min={1}
            whole
          />
        </div>
        <details open={readOptions.some((option) => form.values[option])}>
          <summary>How to read the files</summary>
          <ReadOptions bind={bind} />
        </details>
        <Failure error={save.error} />
        <div class="row">
          <button class="button primary" disabled={save.busy}>
            {saved ? 'Save' : 'Start the automation'}
          </button>
          {saved && Object.keys(form.values).length > 0 && (
            <span class="muted small" role="status">
              There are changes to save.
            </span>
          )}
        </div>
      </Form>
    </RemedyContext.Provider>
  );
}
