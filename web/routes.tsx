import type { VNode } from 'preact';
import { Empty } from './components/feedback';
import { Card, Page } from './components/page';
import { DatasetView } from './views/datasets/dataset';
import { DatasetsView } from './views/datasets/datasets';
import { EventsView } from './views/events/events';
import { JobView } from './views/jobs/job';
import { JobsView } from './views/jobs/jobs';
import { ImportView } from './views/models/import';
import { ModelView } from './views/models/model';
import { ModelsView } from './views/models/models';
import { VersionView } from './views/models/version';
import { TripView } from './views/predict/trip';
import { TrainView } from './views/training/train';

/** The service answers each of these addresses with the console: see `src/api/console/console.controller.ts`. */
const routes: [RegExp, (...parts: string[]) => VNode][] = [
  [/^$/, () => <TripView />],
  [/^\/datasets$/, () => <DatasetsView />],
  [
    /^\/datasets\/([\w-]+)(?:\/(rows|plots|sql))?$/,
    (name, tab) => <DatasetView key={name} name={name} tab={tab} />,
  ],
  [/^\/train$/, () => <TrainView key={location.search} />],
  [/^\/import$/, () => <ImportView />],
  [/^\/models$/, () => <ModelsView />],
  [
    /^\/models\/([\w-]+)(?:\/(predict|score|drift|performance|evaluations|automation))?$/,
    (name, tab) => <ModelView key={name} name={name} tab={tab} />,
  ],
  [
    /^\/models\/([\w-]+)\/versions\/(\w[\w.-]*)$/,
    (name, ref) => <VersionView key={`${name}/${ref}`} name={name} versionRef={ref} />,
  ],
  [/^\/events$/, () => <EventsView />],
  [/^\/jobs$/, () => <JobsView />],
  [/^\/jobs\/(\w[\w.-]*)$/, (id) => <JobView key={id} id={id} />],
];

export function viewAt(pathname: string): VNode {
  for (const [pattern, view] of routes) {
    const match = pattern.exec(pathname.replace(/\/$/, ''));
    if (match) return view(...match.slice(1));
  }
  return (
    <Page title="Not found">
      <Card>
        <Empty
          icon="search"
          title="There is no such page"
          actions={
            <a class="button" href="/">
              Go to the start
            </a>
          }
        >
          Check the address, or choose a section above.
        </Empty>
      </Card>
    </Page>
  );
}
