import { join } from 'node:path';
import { atLeast } from '../harness/compare.mjs';
import { CONNECTIONS, hasWrk, NO_WRK } from '../harness/load.mjs';
import { loadServedTrips, serveTrips } from '../harness/served-trips.mjs';
import { startTipjar } from '../harness/service.mjs';
import { race, rateTable } from '../harness/serving-race.mjs';

const TITLE = `One-row predictions over HTTP with the prediction log on and off, ${CONNECTIONS} connections`;

export default async function* servingLogged(settings) {
  if (!(await hasWrk())) return yield { title: TITLE, skipped: NO_WRK };
  const trips = await loadServedTrips(settings);
  const [servers, endpoints] = [[], []];
  try {
    for (const state of ['on', 'off']) {
      // Each batch is written within the run that filled it, and not during the other server's.
      const env = { TIPJAR_PREDICTION_LOG: state === 'on', TIPJAR_PREDICTION_LOG_FLUSH_SECONDS: 1 };
      servers.push(await startTipjar({ ...settings, scratch: join(settings.scratch, state), env }));
      endpoints.push({ name: `log ${state}`, ...(await serveTrips(servers.at(-1), trips, settings)) });
    }
    const rows = await race(endpoints, trips, settings.runs);
    const metrics = await (await servers[0].send('/metrics')).text();
    const dropped = /^tipjar_prediction_log_rows_total\{state="dropped"\} (\d+)/m.exec(metrics)?.[1];
    yield {
      title: TITLE,
      table: rateTable(rows),
      verdicts: [atLeast(rows[0].rate / rows[1].rate, 0.85, 'the rate with the log off')],
      fault: rows.some((row) => row.failed)
        ? 'requests failed'
        : dropped !== '0' && `${dropped} rows were dropped`,
    };
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
