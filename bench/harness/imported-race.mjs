import { join } from 'node:path';
import { atLeast } from './compare.mjs';
import { CONNECTIONS, hasWrk, NO_WRK } from './load.mjs';
import { startMlserver } from './mlserver.mjs';
import { loadServedTrips, writeBodies } from './served-trips.mjs';
import { startTipjar } from './service.mjs';
import { race, rateTable } from './serving-race.mjs';

const INVOCATIONS = '/v1/models/imported/invocations';
const R2_TOLERANCE = 1e-5;

const bodyOf = (rows) => ({ inputs: rows.map(({ vector }) => vector) });

function judge(rows, target) {
  const [own, ...others] = rows;
  const best = others.reduce((fastest, row) => (row.rate > fastest.rate ? row : fastest));
  const failed = rows.find((row) => row.failed);
  return {
    table: rateTable(rows),
    verdicts: [atLeast(own.rate / best.rate, target, `the rate of ${best.name}`)],
    fault: failed
      ? `requests to ${failed.name} failed`
      : Math.abs(own.r2 - best.r2) > R2_TOLERANCE && 'the predictions differ',
  };
}

/** MLServer's `runtime` against tipjar with the file that `fileOf` makes of its model. Both are sent the same ready-made numbers. */
export async function* raceImported(settings, { source, shape, runtime, fileOf, target }) {
  const title = `One-row predictions over HTTP from the same ${source}, one server, ${CONNECTIONS} connections`;
  if (!(await hasWrk())) return yield { title, skipped: NO_WRK };
  const trips = await loadServedTrips(settings);
  const servers = [];
  try {
    servers.push(await startTipjar(settings));
    servers.push(await startMlserver(trips, settings, runtime));
    const [tipjar, mlserver] = servers;
    await tipjar.upload('/v1/models/imported/imports', await fileOf(mlserver));
    const ours = {
      name: 'tipjar',
      url: tipjar.url + INVOCATIONS,
      bodies: await writeBodies(join(settings.scratch, 'invocations.jsonl'), trips, bodyOf),
      predict: async (rows) => (await (await tipjar.send(INVOCATIONS, bodyOf(rows))).json()).predictions,
    };
    const rows = await race([ours, ...mlserver.endpoints], trips, settings.runs);
    yield { title: `${title}: ${shape}, ${trips.name}`, ...judge(rows, target) };
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
