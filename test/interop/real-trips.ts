import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Row } from '../../src/model/row-source';
import { openDatabase } from '../../src/data/tables/database';
import { parquetRelation } from '../../src/data/tables/sql';
import { startAzurite } from '../support/azurite';
import { realData } from '../support/real-data';
import { startService } from '../support/service';

export type TripService = Awaited<ReturnType<typeof startWithTrips>>;

/** A service with the dataset `trips`: 10,002 real trips from all of January 2013, none cleaned away. */
export async function startWithTrips() {
  const azurite = await startAzurite();
  const { folder } = azurite;
  const { store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' });
  const service = await startService({ env: { AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString } });
  const database = await openDatabase({ threads: 1, memoryBytes: 2 ** 29, scratch: folder });

  async function download(location: string, name: string): Promise<string> {
    await store.downloadFile(
      decodeURIComponent(location.slice(store.url('x').length - 1)),
      join(folder, name),
    );
    return join(folder, name);
  }

  async function select(sql: string): Promise<Row[]> {
    const rows = (await database.connection.runAndReadAll(sql)).getRowObjectsJS();
    return JSON.parse(
      JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? Number(value) : value)),
    );
  }

  const dataset = await service.upload('trips', await readFile(realData('taxi/2013-01-tlc.csv')), {
    clean: false,
  });
  const parquet = await download(dataset.location, 'trips.parquet');
  return {
    ...service,
    folder,
    store,
    parquet,
    download,
    select,
    trips: (columns: string) => select(`SELECT ${columns} FROM ${parquetRelation(parquet)}`),
    async stop() {
      database.close();
      await service.stop();
      await azurite.close();
    },
  };
}
