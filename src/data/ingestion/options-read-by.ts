import type { Table } from '../reading/table';
import type { ReadOptions } from '../tables/read-options';

/** Without the options that are undefined. */
export const stated = (options: ReadOptions): ReadOptions =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

/** The one value that all have, of those that have any. */
function agreed<T>(values: (T | undefined)[]): T | undefined {
  const distinct = [...new Set(values)].filter((value) => value !== undefined);
  return distinct.length === 1 ? distinct[0] : undefined;
}

/** The options that were guessed. One is left out where it made no difference, or differs between files or columns. */
export function optionsReadBy(tables: Table[]): ReadOptions {
  const readings = tables.flatMap((table) => table.columns.flatMap((name) => table.readingOf(name) ?? []));
  const telling = (type: 'number' | 'datetime', votes: 'marks' | 'orders') =>
    readings
      .filter(
        ({ plan, survey }) =>
          plan.type === type && survey[votes].first + survey[votes].second + survey[votes].ambiguousCount > 0,
      )
      .map(({ plan }) => plan);
  const ofFiles = <Key extends keyof ReadOptions>(key: Key) =>
    agreed(tables.map(({ raw }) => raw.readAs?.[key]));
  return stated({
    separator: ofFiles('separator'),
    encoding: ofFiles('encoding'),
    headerLine: ofFiles('headerLine'),
    sheet: ofFiles('sheet'),
    decimal: agreed(telling('number', 'marks').map(({ mark }) => mark)),
    dateOrder: agreed(telling('datetime', 'orders').map(({ order }) => order)),
  });
}
