import type { ChartBody } from '../charts/chart';
import { coverage } from '../charts/labels';
import { density, exactBins, grouped, histogram, moneyBoxes, roundBins, spanOf } from './aggregates';
import type { DatasetPlot, PlotSource } from './dataset-plot';

const weekdays = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const tip = { label: 'Tip (US$)' };
const trips = { label: 'Trips', whole: true };

function tipBoxes(name: string, column: string, label: string): DatasetPlot {
  return {
    name,
    title: `Tip by ${label.toLowerCase()}`,
    recipe: 'taxi',
    needs: [column, 'tip_amount'],
    async chart({ select, rows }: PlotSource): Promise<ChartBody> {
      const boxes = await moneyBoxes(select, column, 'tip_amount');
      const subtitle = `Whiskers span 5% to 95% · ${coverage(boxes, rows, 'trip')}`;
      return { kind: 'boxes', subtitle, x: { label }, y: tip, boxes };
    },
  };
}

export const taxiPlots: DatasetPlot[] = [
  {
    name: 'trips-by-passenger-count',
    title: 'Trips by passenger count',
    recipe: 'taxi',
    needs: ['passenger_count'],
    async chart({ select, rows }: PlotSource): Promise<ChartBody> {
      const bars = await grouped(select, 'passenger_count', 'count(*)', 'key');
      return {
        kind: 'bars',
        subtitle: coverage(bars, rows, 'trip'),
        x: { label: 'Passengers' },
        y: trips,
        bars,
      };
    },
  },
  {
    name: 'tip-histogram',
    title: 'Trips by size of tip',
    recipe: 'taxi',
    needs: ['tip_amount'],
    async chart({ select, rows }: PlotSource): Promise<ChartBody> {
      const bins = await histogram(
        select,
        'tip_amount',
        exactBins(await spanOf(select, 'tip_amount', rows), 25),
      );
      const subtitle = `${coverage(bins, rows, 'trip')} · cash tips are recorded as 0`;
      return { kind: 'histogram', subtitle, x: tip, y: trips, bins };
    },
  },
  tipBoxes('tip-by-passenger-count', 'passenger_count', 'Passenger count'),
  tipBoxes('tip-by-payment-type', 'payment_type', 'Payment type'),
  {
    name: 'tip-against-fare',
    title: 'Tip against fare',
    recipe: 'taxi',
    needs: ['fare_amount', 'tip_amount'],
    async chart({ select, rows }: PlotSource): Promise<ChartBody> {
      const fares = await spanOf(select, 'fare_amount', rows);
      const tips = await spanOf(select, 'tip_amount', rows);
      const points = await density(
        select,
        'fare_amount',
        roundBins(fares, 80),
        'tip_amount',
        roundBins(tips, 40),
      );
      const ends = [Math.max(0, fares.low), Math.min(fares.high, tips.high / 0.2)];
      return {
        kind: 'xy',
        subtitle: `${coverage(points, rows, 'trip')} · a larger dot holds more of them`,
        x: { label: 'Fare (US$)' },
        y: tip,
        series: [
          { name: 'Trips', mark: 'dots', points },
          { name: '20% of the fare', mark: 'guide', points: ends.map((x) => ({ x, y: 0.2 * x })) },
        ],
      };
    },
  },
  {
    name: 'tip-by-hour-and-weekday',
    title: 'Mean tip by hour and weekday',
    recipe: 'taxi',
    needs: ['pickup_hour', 'weekday', 'tip_amount'],
    async chart({ select, rows }: PlotSource): Promise<ChartBody> {
      const cells = await select<{ hour: number; day: number; value: number; rows: number }>(`
        select floor(pickup_hour) as "hour", floor(try_cast(weekday as double)) as "day",
          avg(tip_amount) as "value", count(*) as "rows"
        from data where "hour" between 0 and 23 and "day" between 1 and 7 and isfinite(tip_amount)
        group by all order by "day", "hour"`);
      return {
        kind: 'grid',
        subtitle: coverage(cells, rows, 'trip'),
        x: { label: 'Pickup hour (New York time)' },
        y: { label: 'Weekday' },
        value: { label: 'Mean tip (US$)' },
        xLabels: Array.from({ length: 24 }, (_, hour) => String(hour)),
        yLabels: weekdays,
        cells: cells.map(({ hour, day, value, rows }) => ({
          x: String(hour),
          y: weekdays[day - 1],
          value,
          rows,
        })),
      };
    },
  },
];
