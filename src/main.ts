#!/usr/bin/env node
import { Command } from 'commander';
import { commands } from './cli/commands';
import { TipjarError } from './common/errors';
import { tipjarVersion } from './common/package-info';
import { readSettings, type Settings } from './common/settings';

interface Flags {
  port?: string;
  host?: string;
  dataDir?: string;
  data?: string[];
  sample?: boolean;
}

/** A flag beats its variable. */
function settingsOf({ port, host, dataDir, sample }: Flags): Settings {
  const given = {
    PORT: port,
    HOST: host,
    TIPJAR_DATA_DIR: dataDir,
    TIPJAR_SAMPLE: sample === false ? 'false' : undefined,
  };
  return readSettings({
    ...process.env,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  });
}

const program = new Command('tipjar')
  .description('Turns a file of NYC taxi trips, flights or any table into a served model.')
  .version(tipjarVersion)
  // After a command that takes a model, `--version` names a version of that model.
  .enablePositionalOptions();

program
  .command('serve')
  .description('start the service')
  .version(tipjarVersion)
  .option('--port <port>', 'the port to listen on (PORT; default 3000)')
  .option('--host <address>', 'the address to listen on (HOST; default 127.0.0.1)')
  .option('--data-dir <folder>', 'for the embedded storage and caches (TIPJAR_DATA_DIR; default .tipjar)')
  .option('--data <files...>', 'load these taxi files, and train "tipped" and "tip-amount" on them')
  .option('--no-sample', 'do not train on generated trips when the store is empty (TIPJAR_SAMPLE)')
  .action(async (flags: Flags) => {
    const settings = settingsOf(flags);
    await (await import('./cli/serve.js')).serve(settings, flags.data ?? []);
  });

program
  .command('worker')
  .description('run jobs from the queue at REDIS_URL')
  .version(tipjarVersion)
  .option('--data-dir <folder>', 'for caches and scratch files (TIPJAR_DATA_DIR; default .tipjar)')
  .action(async (flags: Flags) => {
    const settings = settingsOf(flags);
    await (await import('./cli/worker.js')).work(settings);
  });

for (const command of commands) program.addCommand(command);

program.parseAsync().then(
  () => process.exit(),
  (error: unknown) => {
    console.error(error instanceof TipjarError ? `tipjar: ${error.message}` : error);
    process.exit(1);
  },
);
