import type { IngestRequest } from '../../../../src/data/ingestion/recipe';
import { useTables } from '../../../support/tables';

export const flightHeader = 'FL_DATE,OP_UNIQUE_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DEL15';
export const weatherHeader = 'WBAN,Date,Time,DryBulbCelsius';

export const lines = (...rows: string[]) => `${rows.join('\n')}\n`;

export const stationMap = lines(
  'Airport,WBAN,TimeZone',
  'JFK,94789,-5',
  'LAX,23174,-8',
  'PHX,23183,-7',
  'DEN,3017,-7',
  'HNL,22521,-10',
  'SJU,11641,-4',
);

/** Generated readings at ten to each hour, standard time. The temperature tells the hour: 14:50 is 15 °C. */
export function hourlyWeather(stations: string[], dates: string[]): string {
  const hours = Array.from({ length: 24 }, (_, hour) => hour);
  const rows = stations.flatMap((wban) =>
    dates.flatMap((date) =>
      hours.map((hour) => `${wban},${date},${String(hour).padStart(2, '0')}50,${hour + 1}`),
    ),
  );
  return lines(weatherHeader, ...rows);
}

export function useFlights() {
  const tables = useTables();
  /** Each text is sent under its key as the role. */
  const load = (files: Record<string, string | string[]>, request: Partial<IngestRequest> = {}) =>
    tables.ingest(
      'flights',
      Object.entries(files).flatMap(([role, texts]) =>
        [texts].flat().map((text, i) => ({ ...tables.file(text, `${role}${i || ''}.csv`), role })),
      ),
      request,
    );
  return { ...tables, load };
}
