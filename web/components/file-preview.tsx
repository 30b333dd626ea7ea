import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap, upload } from 'tipjar/client';
import { api } from '../api/api';
import { pause, useLoad } from '../state/use-load';
import { bytes, count, counted } from '../text/format';
import { valueLabelOf } from '../text/options';
import { Failure, Skeleton, Warnings } from './feedback';
import type { FileForm } from './file-form';
import { ReadOptions } from './read-options';
import { type Column, Table } from './table';

type Preview = Schemas['DatasetPreview'];

/** A preview sends the whole file, so a larger one waits to be asked. */
const MAX_UNASKED_BYTES = 25e6;
const SHOWN_ROWS = 8;
const typeLabels = { number: 'Number', text: 'Text', datetime: 'Date or time' };

function TypeChoice({
  column: { name, type },
  form,
}: {
  column: Schemas['ColumnProfile'];
  form: FileForm;
}): VNode {
  const chosen = form.types.find(([other]) => other === name)?.[1];
  return (
    <select
      aria-label={`Type of ${name}`}
      value={chosen ?? ''}
      onChange={(event) => form.apply('types', `${name}:${event.currentTarget.value}`)}
    >
      <option value="">
        {chosen ? 'Automatic' : `${typeLabels[type === 'category' ? 'text' : type]}, detected`}
      </option>
      {Object.entries(typeLabels).map(([value, label]) => (
        <option value={value}>{label}</option>
      ))}
    </select>
  );
}

function FirstRows({
  preview,
  form,
  isDataset,
}: {
  preview: Preview;
  form: FileForm;
  isDataset: boolean;
}): VNode {
  const { counts, options, rows } = preview;
  const columns = preview.columns.map((column): Column<Preview['rows'][number]> => ({
    head: (
      <>
        {column.name}
        {isDataset && <TypeChoice column={column} form={form} />}
      </>
    ),
    cell: (row) => row[column.name] ?? <span class="muted">missing</span>,
  }));
  return (
    <div class="stack tight" data-option="types">
      <p class="muted small">
        {isDataset
          ? `${valueLabelOf('recipe', options.recipe)}: ${count(counts.kept)} of ${counted(counts.read, 'row')} would be kept. Nothing is stored yet.`
          : `${counted(counts.read, 'row')}. Where no option is set, the model reads a column as its training file wrote it.`}
      </p>
      <Table label="First rows" layout="tall" columns={columns} rows={rows.slice(0, SHOWN_ROWS)} />
    </div>
  );
}

interface FilePreviewProps {
  form: FileForm;
  /** The multipart fields to send. */
  fields: string[];
  query: Record<string, string>;
  /** Otherwise the rows are to be scored, and their types are the model's. */
  isDataset?: boolean;
}

/** How the service reads the chosen files, with a control for each guess. */
export function FilePreview({ form, fields, query, isDataset = false }: FilePreviewProps): VNode {
  const files = Object.fromEntries(fields.map((field) => [field, form.files[field] ?? []]));
  const size = Object.values(files)
    .flat()
    .reduce((sum, file) => sum + file.size, 0);
  const [askedFor, setAskedFor] = useState('');
  const request = JSON.stringify([query, size]);
  const isWanted = size <= MAX_UNASKED_BYTES || askedFor === request;
  const { value, error, loading } = useLoad(
    async (signal) => {
      if (!isWanted) return undefined;
      await pause(signal);
      return unwrap(api.POST('/v1/dataset-previews', { params: { query }, signal, ...upload(files) }));
    },
    [form.files, request, isWanted],
  );
  return (
    <section class="stack" aria-label="Preview" aria-busy={loading}>
      <Failure error={error} />
      {error && !isDataset && (
        <p class="muted small">The model may still read it, as it knows how its training file was written.</p>
      )}
      {error && form.types.length > 0 && (
        <div class="row">
          {form.types.map(([name, type]) => (
            <button
              type="button"
              class="button compact wraps"
              onClick={() => form.apply('types', `${name}:`)}
            >
              Stop reading {name} as {type}
            </button>
          ))}
        </div>
      )}
      {value && <Warnings {...value} />}
      {value ? (
        <div class={loading ? 'stale' : undefined}>
          <FirstRows preview={value} form={form} isDataset={isDataset} />
        </div>
      ) : (
        loading && <Skeleton />
      )}
      {!isWanted && (
        <div class="row">
          <button type="button" class="button" onClick={() => setAskedFor(request)}>
            Preview all {bytes(size)}
          </button>
        </div>
      )}
      <ReadOptions bind={form.bind} guesses={value?.options} />
    </section>
  );
}
