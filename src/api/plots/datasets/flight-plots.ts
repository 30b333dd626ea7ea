import { coverage } from '../charts/labels';
import { grouped } from './aggregates';
import type { DatasetPlot } from './dataset-plot';

interface Grouping {
  name: string;
  title: string;
  column: string;
  label: string;
  key: string;
  /** Names have no order of their own, so they are ranked. */
  ranked?: boolean;
}

function delayRate({ name, title, column, label, key, ranked }: Grouping): DatasetPlot {
  return {
    name,
    title,
    recipe: 'flights',
    needs: [column, 'arr_del15'],
    async chart({ select, rows }) {
      const labelled = `case when arr_del15 is not null then ${key} end`;
      const bars = await grouped(select, labelled, 'avg(arr_del15)', ranked ? 'value desc' : 'key');
      const y = { label: 'Arrived 15+ minutes late (%)', percent: true };
      return { kind: 'bars', subtitle: coverage(bars, rows, 'flight'), x: { label }, y, bars };
    },
  };
}

export const flightPlots: DatasetPlot[] = [
  delayRate({
    name: 'delay-by-hour',
    title: 'Delay rate by hour',
    column: 'crs_dep_time',
    label: 'Scheduled departure (hour, local time)',
    key: 'floor(crs_dep_time / 100) % 24',
  }),
  delayRate({
    name: 'delay-by-carrier',
    title: 'Delay rate by carrier',
    column: 'carrier',
    label: 'Carrier',
    key: 'carrier',
    ranked: true,
  }),
  delayRate({
    name: 'delay-by-visibility',
    title: 'Delay rate by visibility',
    column: 'origin_visibility',
    label: 'Visibility at origin (whole miles, up to 10)',
    key: 'case when origin_visibility >= 10 then 10 else floor(origin_visibility) end',
  }),
];
