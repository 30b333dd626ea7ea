import { join } from 'node:path';
import { atLeast } from '../harness/compare.mjs';
import { CONNECTIONS, hasWrk, NO_WRK } from '../harness/load.mjs';
import { startMlserver } from '../harness/mlserver.mjs';
import { loadServedTrips, writeBodies } from '../harness/served-trips.mjs';
import { startTipjar } from '../harness/service.mjs';
import { race, rateTable } from '../harness/serving-race.mjs';

const TITLE = `One-row predictions over HTTP from the same XGBoost file, one process, ${CONNECTIONS} connections`;
const INVOCATIONS = '/v1/models/imported/invocations';
const R2_TOLERANCE = 1e-5;

const bodyOf = (rows) => ({ inputs: rows.map(({ vector }) => vector) });

function judge(rows) {
  const [own, ...others] = rows;
  const best = others.reduce((fastest, row) => (row.rate > fastest.rate ? row : fastest));
  const failed = rows.find((row) => row.failed);
  return {
    table: rateTable(rows),
    verdicts: [atLeast(own.rate / best.rate, 7, `the rate of ${best.name}`)],
    fault: failed
      ? `requests to ${failed.name} failed`
      : Math.abs(own.r2 - best.r2) > R2_TOLERANCE && 'the predictions differ',
  };
}

/** Both servers are sent the same ready-made numbers. */
export default async function* servingImported(settings) {
  if (!(await hasWrk())) return yield { title: TITLE, skipped: NO_WRK };
  const trips = await loadServedTrips(settings);
  const servers = [];
  try {
    servers.push(await startTipjar(settings));
    servers.push(await startMlserver(trips, settings));
    const [tipjar, mlserver] = servers;
    await tipjar.upload('/v1/models/imported/imports', mlserver.model);
    const ours = {
      name: 'tipjar',
      url: tipjar.url + INVOCATIONS,
      bodies: await writeBodies(join(settings.scratch, 'invocations.jsonl'), trips, bodyOf),
      predict: async (rows) => (await (await tipjar.send(INVOCATIONS, bodyOf(rows))).json()).predictions,
    };
    const rows = await race([ours, ...mlserver.endpoints], trips, settings.runs);
    yield { title: `${TITLE}: 100 trees of depth 6, ${trips.name}`, ...judge(rows) };
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
