import { quote } from '../../../common/errors';
import { isBlank } from '../../tables/raw-table';
import type { Table } from '../../reading/table';
import type { Reading } from './columns';

const kilometresPerMile = 1.609344;
const hectopascalsPerInch = 33.8639;

/** In miles, °C, percent, miles an hour and inches of mercury. Beyond these lie codes for missing, such as -9999. */
export const possibleRanges: Record<Reading, [number, number]> = {
  visibility: [0, 200],
  dry_bulb_celsius: [-90, 60],
  dew_point_celsius: [-90, 60],
  relative_humidity: [0, 100],
  wind_speed: [0, 250],
  altimeter: [20, 35],
};

/** The values of a column in a file's first rows. */
export function firstValues({ raw, positions }: Table, column: string): string[] {
  const cells = raw.sample.map(({ cells }) => cells[positions.get(column) ?? -1]);
  return cells.filter((cell) => !isBlank(cell)).map((cell) => String(cell).trim());
}

/** LCD's version 2 is metric under the same names. Its pressures show that, or else its station ids. */
function isMetric(table: Table): boolean {
  const pressures = firstValues(table, 'altimeter')
    .map(parseFloat)
    .filter((pressure) => pressure > 0 && pressure < 2000);
  const isLcd = table.raw.header.some((name) => /^hourly/i.test(name));
  if (!isLcd) return false;
  if (pressures.length > 0)
    return pressures.filter((pressure) => pressure > 100).length > pressures.length / 2;
  return firstValues(table, 'wban').some((id) => /^[A-Z]{3}\w{8}$/.test(id));
}

/** Each reading of one file as SQL, in QCLCD's units. */
export function readingsSql(table: Table, warnings: Set<string>): Record<Reading, string> {
  const metric = isMetric(table);
  if (metric)
    warnings.add(
      `${quote(table.name)} was read as metric: °C, kilometres, metres a second and hectopascals.`,
    );
  const column = (name: string) => (table.has(name) ? name : 'NULL::DOUBLE');
  const fromFahrenheit = (name: string) => `(${column(name)} - 32) / 1.8`;
  const celsius = (stem: string) =>
    `coalesce(${column(`${stem}_celsius`)}, ${fromFahrenheit(`${stem}_fahrenheit`)}, ${metric ? column(stem) : fromFahrenheit(stem)})`;
  return {
    visibility: `${column('visibility')} / ${metric ? kilometresPerMile : 1}`,
    dry_bulb_celsius: celsius('dry_bulb'),
    dew_point_celsius: celsius('dew_point'),
    relative_humidity: column('relative_humidity'),
    wind_speed: `${column('wind_speed')} * ${metric ? 3.6 / kilometresPerMile : 1}`,
    altimeter: `${column('altimeter')} / ${metric ? hectopascalsPerInch : 1}`,
  };
}
