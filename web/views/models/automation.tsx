import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { RemedyContext } from '../../components/advice';
import { Confirm } from '../../components/dialog';
import { Failure, Loaded } from '../../components/feedback';
import { Facts } from '../../components/figures';
import { useFileForm } from '../../components/file-form';
import { Card } from '../../components/page';
import { Paged } from '../../components/pager';
import { readOptions } from '../../components/read-options';
import { useAction } from '../../state/use-action';
import { useLoad } from '../../state/use-load';
import { count, moment } from '../../text/format';
import type { ModelFacts } from './model';
import { AutomationForm } from './automation-form';
import { RunCard } from './automation-run';

const PAGE = 5;
const REFRESH_MILLISECONDS = 2000;

export function Automation({
  model: { name, automated },
  onChange,
}: ModelFacts & { onChange: () => void }): VNode {
  const path = { name };
  const form = useFileForm(`automation ${name}`);
  const [changes, setChanges] = useState(0);
  const load = useLoad(
    async () => ({
      saved: automated
        ? await unwrap(api.GET('/v1/models/{name}/automation', { params: { path } }))
        : undefined,
      changes,
    }),
    [automated, changes],
  );
  const runNow = useAction(async () => {
    await unwrap(api.POST('/v1/models/{name}/automation/runs', { params: { path, query: { wait: true } } }));
    setChanges(changes + 1);
  });
  function saved(): void {
    form.clear();
    if (automated) setChanges(changes + 1);
    else onChange();
  }
  const stop = () => unwrap(api.DELETE('/v1/models/{name}/automation', { params: { path } })).then(onChange);
  const actions = automated && (
    <>
      <Confirm label="Stop" question="Stop the automation?" look="quiet" danger act={stop}>
        New files are no longer scored or learnt from. Its past runs stay.
      </Confirm>
      <button class="button" disabled={runNow.busy} onClick={() => runNow.run()}>
        {runNow.busy ? 'Running…' : 'Run now'}
      </button>
    </>
  );
  return (
    <RemedyContext.Provider value={{ options: readOptions, apply: form.apply }}>
      <Loaded load={load}>
        {({ saved: settings }) => (
          <Card
            title={settings ? 'The automation is on' : 'No automation yet'}
            note="It scores the files that arrive in Blob storage, and can learn from them."
            actions={actions}
          >
            <Failure error={runNow.error} />
            {settings && (
              <Facts
                items={[
                  ['Next run', settings.nextRunAt && moment(settings.nextRunAt)],
                  ['Last looked', settings.checkedAt && moment(settings.checkedAt)],
                  [
                    'Files',
                    `${count(settings.files.handled)} handled, ${count(settings.files.failed)} failed`,
                  ],
                ]}
              />
            )}
            <AutomationForm model={name} saved={settings} form={form} onSaved={saved} />
          </Card>
        )}
      </Loaded>
      <Paged
        key={changes}
        page={(cursor) =>
          unwrap(
            api.GET('/v1/models/{name}/automation/runs', {
              params: { path, query: { limit: PAGE, cursor } },
            }),
          )
        }
        refreshAfter={() => REFRESH_MILLISECONDS}
      >
        {(runs) => (
          <>
            {runs.map((run) => (
              <RunCard key={run.id} run={run} />
            ))}
          </>
        )}
      </Paged>
    </RemedyContext.Provider>
  );
}
