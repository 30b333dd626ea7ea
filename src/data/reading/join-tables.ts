import { isDeepStrictEqual } from 'node:util';
import { quote, quoteAll, Unprocessable } from '../../common/errors';
import type { RawRecord, RawTable } from '../tables/raw-table';

function concatTables(name: string, tables: RawTable[]): RawTable {
  if (tables.length === 1) return tables[0];
  async function* records(): AsyncIterable<RawRecord[]> {
    for (const table of tables) yield* table.records();
  }
  return {
    ...tables[0],
    name,
    complete: false,
    records,
    direct: undefined,
  };
}

const typingOf = ({ types, notations }: RawTable) => ({ types, notations });

/** An archive's tables, which must have one header. Neighbours with the same types and units become one table. */
export function joinTables(archive: string, tables: RawTable[]): RawTable[] {
  if (tables.some(({ header }) => !isDeepStrictEqual(header, tables[0].header))) {
    const names = quoteAll(
      tables.map(({ name }) => name),
      5,
    );
    throw new Unprocessable(
      `${quote(archive)} holds tables with different columns: ${names}. Send them one at a time.`,
    );
  }
  const groups: RawTable[][] = [];
  for (const table of tables) {
    const group = groups.at(-1);
    if (group && isDeepStrictEqual(typingOf(group[0]), typingOf(table))) group.push(table);
    else groups.push([table]);
  }
  return groups.map((group) => concatTables(archive, group));
}
