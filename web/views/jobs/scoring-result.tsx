import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { saveFile } from '../../api/files';
import { Failure, Warnings } from '../../components/feedback';
import { Stats } from '../../components/figures';
import { Icon } from '../../components/icon';
import { Card } from '../../components/page';
import { bytes, count } from '../../text/format';
import { useAction } from '../../state/use-action';

type Scoring = Schemas['Scoring'];

export function DownloadScoring({
  scoring: { model, id, format },
  look,
}: {
  scoring: Scoring;
  look: string;
}): VNode {
  const download = useAction(async () => {
    const params = { path: { name: model, id } };
    const file = await unwrap(
      api.GET('/v1/models/{name}/scorings/{id}/download', { params, parseAs: 'blob' }),
    );
    saveFile(file, `${model}-scored.${format}`);
  });
  return (
    <>
      <button class={`button ${look}`} disabled={download.busy} onClick={() => download.run()}>
        <Icon name="download" /> Download
      </button>
      <Failure error={download.error} />
    </>
  );
}

export function ScoringResult({ scoring }: { scoring: Scoring }): VNode {
  const { model, version, rows } = scoring;
  const warnings = [...scoring.warnings, ...(scoring.warningGroups ?? []).map(({ message }) => message)];
  return (
    <Card
      title="Your scored file"
      note={
        <>
          Every row, in order, with its prediction from{' '}
          <a href={`/models/${model}/versions/${version}`}>
            {model} {version}
          </a>
          .
        </>
      }
      actions={<DownloadScoring scoring={scoring} look="primary" />}
    >
      <Stats
        items={[
          ['Rows', count(rows.total)],
          ['Not scored', count(rows.failed)],
          ['With a warning', count(rows.warned)],
          ['Size', bytes(scoring.bytes)],
        ]}
      />
      <Warnings warnings={warnings} advice={scoring.advice} />
      {scoring.advice && (
        <p class="muted small">
          To read the file in another way, <a href={`/models/${model}/score`}>score it again</a>.
        </p>
      )}
    </Card>
  );
}
