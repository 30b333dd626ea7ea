import { InvalidInput, quoteAll, Unprocessable } from '../../../common/errors';
import { identifier, literal } from '../../../data/tables/sql';
import type { Model, Prediction } from '../../../model/model';
import { silentNotes } from '../../../model/notes';
import { bindNames, objectRows, type Row } from '../../../model/row-source';
import type { Chart, Series } from '../charts/chart';
import { counted } from '../charts/labels';
import type { PlottedDataset, Select } from '../datasets/dataset-plot';

const MAX_STEPS = 500;
const MIN_HISTORY = 60;
/** How many horizons of history are shown. */
const HISTORY = 4;

/** The condition for one series' rows, and its name. By default it is the series with the most rows. */
async function chooseSeries(
  columns: string[],
  wanted: string[] | undefined,
  select: Select,
): Promise<{ condition: string; label: string }> {
  if (wanted && wanted.length !== columns.length)
    throw InvalidInput.about(
      'series',
      `"series" needs one value for each of: ${quoteAll(columns) || 'none'}.`,
    );
  if (columns.length === 0) return { condition: 'true', label: '' };
  const texts = columns.map((name) => `coalesce(${identifier(name)}::VARCHAR, '')`);
  const largest = `select [${texts.join()}] as names from data group by 1 order by count(*) desc, 1 limit 1`;
  const values = wanted ?? (await select<{ names: string[] }>(largest))[0].names;
  return {
    condition: columns
      .map((name, i) => `(${texts[i]} = ${literal(values[i])} or ${sameNumber(name, values[i])})`)
      .join(' and '),
    label: columns.map((name, i) => `${name} ${values[i]} · `).join(''),
  };
}

/** A column of numbers holds `7` as `7.0`. */
const sameNumber = (column: string, value: string): string =>
  `(typeof(${identifier(column)}) <> 'VARCHAR' and try_cast(${identifier(column)} as DOUBLE) = try_cast(${literal(value)} as DOUBLE))`;

/** The interval, or else the outermost quantiles. */
function bandOf({ file }: Model, times: number[], predictions: Prediction[]): Series[] {
  const levels = file.quantiles?.map(({ level }) => level) ?? [];
  if (!file.interval && levels.length < 2) return [];
  const outer = [levels[0], levels[levels.length - 1]];
  const name = file.interval
    ? `${Number((100 * file.interval.coverage).toFixed(2))}% interval`
    : `Quantiles ${outer.join(' to ')}`;
  return [0, 1].map((end) => ({
    name,
    mark: 'guide',
    points: predictions.map(({ interval, quantiles }, i) => ({
      x: times[i],
      y: interval?.[end] ?? quantiles![outer[end]],
    })),
  }));
}

/** One series' latest rows, and the model's answers from there to its horizon. */
export async function forecastChart(
  model: Model,
  { columns }: PlottedDataset,
  wanted: string[] | undefined,
  select: Select,
): Promise<Chart> {
  const { features, encodings, target, task } = model.file;
  const encoding = encodings?.find((each) => each.kind === 'series');
  if (!encoding || task !== 'regression')
    throw new Unprocessable('This version forecasts no series of numbers, so it has no forecast to draw.');
  const all = columns.map(({ name }) => name);
  const inputs = bindNames(model.decoder, all).filter((name) => name !== undefined);
  const [time, ...keys] = encoding.inputs
    .slice(0, encoding.hasExposure ? -1 : undefined)
    .map((i) => features[i]);
  if (!all.includes(target)) throw new Unprocessable(`The dataset has no column ${quoteAll([target])}.`);
  const { condition, label } = await chooseSeries(
    keys.map(({ name }) => name),
    wanted,
    select,
  );
  const [when, isDatetime] = [identifier(time.name), time.format === 'datetime'];
  const position = (sql: string): string => (isDatetime ? `epoch_ms(${sql})::DOUBLE` : `(${sql})::DOUBLE`);
  const rows = `from data where ${condition} and ${when} is not null and ${identifier(target)} is not null`;
  const ahead = Math.min(MAX_STEPS, encoding.horizon);

  const history = await select<{ x: number; y: number }>(`
    select ${position(when)} as x, avg(${identifier(target)})::DOUBLE as y ${rows}
    group by 1 order by 1 desc limit ${Math.max(MIN_HISTORY, HISTORY * ahead)}`);
  if (history.length === 0) throw new Unprocessable('The dataset has no rows of that series.');

  const { length, inMonths } = encoding.steps;
  const step = inMonths ? `to_months((${length} * i)::INTEGER)` : `to_seconds(${length}::DOUBLE * i)`;
  const next = `(select max(${when}) ${rows}) + ${isDatetime ? step : `${length}::DOUBLE * i`}`;
  const times = await select<{ x: number; cell: unknown }>(
    `select ${position('cell')} as x, cell from (select ${next} as cell from range(1, ${ahead + 1}) steps(i)) order by 1`,
  );
  const medians = inputs.map((name) => {
    const isCategory = columns.find((column) => column.name === name)!.type === 'category';
    return `${isCategory ? `mode(${identifier(name)})` : `quantile_disc(${identifier(name)}, 0.5)`} as ${identifier(name)}`;
  });
  const [typical] = await select<Row>(`select ${medians.join()} ${rows}`);
  const future = objectRows(times.map(({ cell }) => ({ ...typical, [time.name]: cell })));
  const scores = model.score(future.bind(model.decoder), 0, future.length, { notes: silentNotes });
  if (scores.scores.some(Number.isNaN)) throw new Unprocessable("The series' typical row cannot be scored.");
  const predictions = times.map((_, i) => model.predictionAt(scores, i));
  const xs = times.map(({ x }) => x);
  const held = inputs.length > keys.length + 1 ? ', with other inputs at their typical values' : '';
  return {
    kind: 'xy',
    title: `Forecast of ${target}`,
    subtitle: `${label}${counted(ahead, 'step')} ahead${held}`,
    x: { label: time.name, time: isDatetime || undefined },
    y: { label: target },
    series: [
      { name: 'History', mark: 'line', points: history.reverse() },
      {
        name: 'Forecast',
        mark: ahead > 1 ? 'line' : 'dots',
        points: predictions.map(({ value }, i) => ({ x: xs[i], y: value })),
      },
      ...bandOf(model, xs, predictions),
    ],
  };
}
