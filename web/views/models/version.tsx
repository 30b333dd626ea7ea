import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { saveFile } from '../../api/files';
import { getVersion } from '../../api/lists';
import { Confirm } from '../../components/dialog';
import { Failure, GeneratedBadge, Loaded, Warnings } from '../../components/feedback';
import { Facts } from '../../components/figures';
import { Icon } from '../../components/icon';
import { Card, Page } from '../../components/page';
import { Plot } from '../../components/plot';
import { bytes, count, counted, figure, moment, seconds } from '../../text/format';
import { navigate } from '../../state/address';
import { useAction } from '../../state/use-action';
import { useLoad } from '../../state/use-load';
import { AliasBadges, Promote, useMoveWarnings } from './champion';
import { algorithmOf, trainFrom, type Version } from './metrics';
import { Quality } from './quality';
import { Classes } from './classes';
import { Dependence } from './dependence';
import { Note } from './note';
import { Threshold } from './threshold';
import { type Column, Table } from '../../components/table';
import { dependentsOfVersion } from '../../api/dependents';
import { RemedyContext, Worded } from '../../components/advice';
import { trainingOptions } from '../training/remedies';
import { Forecast } from './forecast';
import { Parameters } from './parameters';

const MAX_OPEN_COLUMNS = 15;
const exportFormats = [
  ['json', 'JSON', 'json'],
  ['onnx', 'ONNX', 'onnx'],
  ['text', 'Text', 'txt'],
] as const;

const columnUses = ({ advice }: Version): Column<Schemas['ColumnUse']>[] => [
  { head: 'Column', cell: ({ name }) => name },
  { head: 'Use', cell: ({ detail }) => <Worded message={detail} advice={advice} /> },
];

function VersionPlots({ version: { model, version } }: { version: Version }): VNode {
  const owner = { name: model, ref: version };
  const load = useLoad(
    () => unwrap(api.GET('/v1/models/{name}/versions/{ref}/plots', { params: { path: owner } })),
    [version],
  );
  function plotOf({ name, title }: { name: string; title: string }): VNode {
    const path = { ...owner, plot: name };
    return (
      <Plot
        key={name}
        name={`${model}-${name}`}
        title={title}
        picture={(query, signal) =>
          unwrap(
            api.GET('/v1/models/{name}/versions/{ref}/plots/{plot}.svg', {
              params: { path, query },
              parseAs: 'blob',
              signal,
            }),
          )
        }
        data={() =>
          unwrap(
            api.GET('/v1/models/{name}/versions/{ref}/plots/{plot}.json', {
              params: { path },
              parseAs: 'blob',
            }),
          )
        }
      />
    );
  }
  return <Loaded load={load}>{({ items }) => <div class="plots">{items.map(plotOf)}</div>}</Loaded>;
}

function Lineage({ version }: { version: Version }): VNode {
  const { model, dataset, split, timings } = version;
  const save = useAction(async ([format, , extension]: (typeof exportFormats)[number]) => {
    const params = { path: { name: model, ref: version.version }, query: { format } };
    const file = await unwrap(
      api.GET('/v1/models/{name}/versions/{ref}/export', { params, parseAs: 'blob' }),
    );
    saveFile(file, `${model}-${version.version}.${extension}`);
  });
  const downloads = exportFormats
    .filter(([format]) => format !== 'text' || version.algorithm !== 'onnx')
    .map((format) => (
      <button class="button compact" disabled={save.busy} onClick={() => save.run(format)}>
        <Icon name="download" /> {format[1]}
      </button>
    ));
  return (
    <Card title="How it was made">
      <Facts
        items={[
          ['Dataset', dataset && <a href={`/datasets/${dataset.name}`}>{dataset.name}</a>],
          ['Rows', split && `${count(split.trainingRows)} to train, ${count(split.testRows)} to test`],
          ['Features', version.features.join(', ')],
          ['Loss', version.loss],
          ['Exposure', version.exposure],
          [
            'Derived',
            version.derive &&
              Object.entries(version.derive)
                .map((pair) => pair.join(' = '))
                .join('; '),
          ],
          [
            'Constraints',
            version.monotone &&
              Object.entries(version.monotone)
                .map((pair) => pair.join(' '))
                .join(', '),
          ],
          ['Fit time', timings && seconds(timings.fitSeconds)],
          ['Size', bytes(version.sizeBytes)],
          [
            'Time for a row',
            timings?.rowMicroseconds === undefined ? undefined : `${figure(timings.rowMicroseconds)} µs`,
          ],
          ['Stored at', <code>{version.location}</code>],
        ]}
      />
      <div class="row" role="group" aria-label="Export">
        {downloads}
      </div>
      <Failure error={save.error} />
    </Card>
  );
}

function ReportButton({ version: { model, version } }: { version: Version }): VNode {
  const params = { path: { name: model, ref: version } };
  const save = useAction(async () =>
    saveFile(
      await unwrap(api.GET('/v1/models/{name}/versions/{ref}/report', { params, parseAs: 'blob' })),
      `${model}-${version}.html`,
    ),
  );
  return (
    <>
      <button class="button" disabled={save.busy} onClick={() => save.run()}>
        <Icon name="download" /> {save.busy ? 'Writing…' : 'Report'}
      </button>
      <Failure error={save.error} />
    </>
  );
}

/** A version never changes, so its advice is followed by training another. */
function VersionWarnings({ model, version }: { model: Schemas['ModelStatus']; version: Version }): VNode {
  const warnings = [...new Set([...useMoveWarnings(model, version.version), ...version.warnings])];
  const apply = (set: string, to: string): void => navigate(trainFrom(version, { set, to }));
  return (
    <RemedyContext.Provider
      value={version.dataset && { options: trainingOptions, apply, prefix: 'Train again · ' }}
    >
      <Warnings warnings={warnings} advice={version.advice} />
    </RemedyContext.Provider>
  );
}

export function VersionView({ name, versionRef }: { name: string; versionRef: string }): VNode {
  const load = useLoad(
    () =>
      Promise.all([
        getVersion(name, versionRef),
        unwrap(api.GET('/v1/models/{name}', { params: { path: { name } } })),
      ]),
    [name, versionRef],
  );
  const crumbs: [string, string][] = [
    ['Models', '/models'],
    [name, `/models/${name}`],
  ];
  if (!load.value)
    return (
      <Page title={versionRef} crumbs={crumbs}>
        <Loaded load={load}>{() => <></>}</Loaded>
      </Page>
    );
  const [version, model] = load.value;
  async function remove(): Promise<void> {
    await unwrap(
      api.DELETE('/v1/models/{name}/versions/{ref}', { params: { path: { name, ref: version.version } } }),
    );
    navigate(model.versionCount > 1 ? `/models/${name}` : '/models');
  }
  const actions = (
    <>
      <GeneratedBadge generated={version.dataset?.generated} />
      <AliasBadges model={model} version={version.version} />
      <Confirm
        label="Delete"
        question="Delete this version?"
        look="quiet"
        danger
        act={remove}
        dependents={() => dependentsOfVersion(model, version.version)}
      >
        This cannot be undone.
      </Confirm>
      <ReportButton version={version} />
      <a class="button" href={trainFrom(version)}>
        Train from this version
      </a>
      <Promote model={model} version={version.version} look="primary" onChange={load.reload} />
    </>
  );
  const lead = `${algorithmOf(version)} · predicts ${version.target} · ${moment(version.createdAt)}`;
  return (
    <Page title={version.version} crumbs={crumbs} lead={lead} actions={actions}>
      <VersionWarnings model={model} version={version} />
      <Quality version={version} />
      <Forecast version={version} />
      <Classes version={version} />
      <Threshold version={version} />
      <VersionPlots version={version} />
      <Dependence version={version} />
      <Note key={version.version} version={version} onChange={load.reload} />
      {version.columns && (
        <Card>
          <details open={version.columns.length <= MAX_OPEN_COLUMNS}>
            <summary>What was done with each of {counted(version.columns.length, 'column')}</summary>
            <Table
              label="What was done with each column"
              columns={columnUses(version)}
              rows={version.columns}
              layout="even"
            />
          </details>
        </Card>
      )}
      <div class="columns">
        <Lineage version={version} />
        <Parameters version={version} />
      </div>
    </Page>
  );
}
