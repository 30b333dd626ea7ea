import { mkdirSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command } from 'commander';
import { walkFlights } from './flights.mjs';
import { connect } from './service.mjs';
import { walkTaxi } from './taxi.mjs';
import { Walk } from './walk.mjs';

const walkthroughs = { taxi: walkTaxi, flights: walkFlights };

/** npm runs scripts in the project's folder, and says in INIT_CWD where the user was. */
const fromUser = (path) => resolve(process.env.INIT_CWD ?? '.', path);

async function run(names, { url, output }) {
  const files = names.map(fromUser);
  const absent = files.find((file) => !statSync(file, { throwIfNoEntry: false })?.isFile());
  if (absent) throw new Error(`${absent} is not a file.`);

  const name = `walkthrough-${new Date().toISOString().replace(/\D/g, '')}`;
  const folder = output ? fromUser(output) : join(tmpdir(), name);
  const walk = new Walk(connect(url, process.env.TIPJAR_API_KEY), folder);
  const raw = await walk.ingest(name, files);
  if (!(raw.recipe in walkthroughs))
    throw new Error(['The files hold neither taxi trips nor flights.', ...raw.warnings].join('\n'));
  mkdirSync(folder, { recursive: true });
  await walkthroughs[raw.recipe](walk, raw, files);
}

await new Command('npm run walkthrough --')
  .description(
    "Takes a running tipjar through Microsoft's Spark walkthroughs on taxi trips, or through the one on flight delays. TIPJAR_API_KEY gives a write key, if the service needs one.",
  )
  .argument('<file...>', 'files of taxi trips, or of flights with their weather and station map')
  .option('--url <url>', "the service's address", `http://127.0.0.1:${process.env.PORT ?? 3000}`)
  .option('--output <folder>', 'for the plots and exported models (default: a new temporary folder)')
  .showHelpAfterError()
  .action(run)
  .parseAsync()
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
