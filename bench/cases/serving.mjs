import { join } from 'node:path';
import { atLeast } from '../harness/compare.mjs';
import { CONNECTIONS, hasWrk, NO_WRK } from '../harness/load.mjs';
import { startMlserver } from '../harness/mlserver.mjs';
import { loadServedTrips, serveTrips } from '../harness/served-trips.mjs';
import { freePort, startServer } from '../harness/server.mjs';
import { startTipjar } from '../harness/service.mjs';
import { race, rateTable } from '../harness/serving-race.mjs';

const R2_TOLERANCE = 0.002;
const TITLE = `One-row predictions over HTTP, one process, ${CONNECTIONS} connections`;

async function startFastify() {
  const port = await freePort();
  const args = [join(import.meta.dirname, '../peers/bare-fastify.mjs'), port];
  return startServer({ command: process.execPath, args, port, readyPath: '/' });
}

function judge(rows) {
  const [own, bare, ...others] = rows;
  const best = others.reduce((fastest, row) => (row.rate > fastest.rate ? row : fastest));
  const failed = rows.find((row) => row.failed);
  const worse = own.r2 < best.r2 - R2_TOLERANCE;
  return {
    table: rateTable(rows),
    verdicts: [
      atLeast(own.rate / best.rate, 7, `the rate of ${best.name}`),
      atLeast(own.rate / bare.rate, 0.72, `the rate of ${bare.name}`),
    ],
    fault: failed
      ? `requests to ${failed.name} failed`
      : worse && `r2 is more than ${R2_TOLERANCE} below XGBoost's`,
  };
}

export default async function* serving(settings) {
  if (!(await hasWrk())) return yield { title: TITLE, skipped: NO_WRK };
  const trips = await loadServedTrips(settings);
  const servers = [];
  try {
    servers.push(await startTipjar(settings));
    servers.push(await startFastify());
    servers.push(await startMlserver(trips, settings));
    const [tipjar, fastify, mlserver] = servers;
    const ours = { name: 'tipjar', ...(await serveTrips(tipjar, trips, settings)) };
    const bare = { name: 'a bare Fastify route', url: fastify.url, bodies: ours.bodies };
    const rows = await race([ours, bare, ...mlserver.endpoints], trips, settings.runs);
    yield { title: `${TITLE}: 100 trees of depth 6, ${trips.name}`, ...judge(rows) };
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
