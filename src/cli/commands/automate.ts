import { Command, Option } from 'commander';
import { InvalidInput } from '../../common/errors';
import type { Page } from '../../common/page';
import type { Automation } from '../../registry/automations/automation';
import type { AutomationRun } from '../../registry/automations/run';
import { jsonBody } from '../connection/bodies';
import { runJob } from '../connection/run-job';
import { route } from '../connection/service';
import { exitCodes } from '../exit-codes';
import { automationLines, runLines } from '../reports/automation-report';
import { defineCommand, type Context } from './define-command';
import {
  limitOption,
  modelArgument,
  parseNumber,
  readQuery,
  reasonOption,
  withReadOptions,
  type ReadFlags,
} from './options';

interface Flags extends ReadFlags {
  watch?: string;
  cron?: string;
  score: boolean;
  format?: string;
  retrain?: string | true;
  promote?: string;
  window?: string;
  windowColumn?: string;
  keepVersions?: number;
  reason?: string;
  run?: boolean;
  runs?: boolean;
  limit: number;
  off?: boolean;
}

const ifAnyGiven = <Fields extends object>(fields: Fields): Fields | undefined =>
  Object.values(fields).some((value) => value !== undefined) ? fields : undefined;

function settingsOf(flags: Flags): object | undefined {
  const { watch, cron, score, format, promote, window, windowColumn, keepVersions } = flags;
  const when = flags.retrain === true ? 'new-data' : flags.retrain;
  const retrain = ifAnyGiven({ when, promote, window, windowColumn });
  if (retrain && !when) throw new InvalidInput('--promote, --window and --window-column need --retrain.');
  const read = ifAnyGiven(readQuery(flags));
  const settings = ifAnyGiven({
    watch,
    cron,
    score: score && undefined,
    format,
    read,
    retrain,
    keepVersions,
  });
  if (settings && watch === undefined)
    throw new InvalidInput('Give --watch too: these flags replace the whole automation.');
  return settings;
}

async function automate({ flags, connect, print }: Context<Flags>, model: string): Promise<void> {
  const [settings, { reason, limit }] = [settingsOf(flags), flags];
  await connect(async (service) => {
    const path = route`/v1/models/${model}/automation`;
    if (flags.off) {
      await service.delete(path, { reason });
      return print({ model }, () => [`The automation of ${model} is off.`]);
    }
    const set =
      settings && (await service.call<Automation>('PUT', path, { body: jsonBody({ ...settings, reason }) }));
    if (flags.runs) {
      const { items } = await service.get<Page<AutomationRun>>(`${path}/runs`, { limit });
      return print({ items }, () => items.flatMap((run) => [...runLines(run), '']));
    }
    if (!flags.run) {
      const automation = set ?? (await service.get<Automation>(path));
      return print(automation, () => automationLines(automation));
    }
    const run = await runJob<AutomationRun>(service, `Running ${model}`, `${path}/runs`, {
      body: jsonBody({}),
    });
    if ([...run.files, run.training].some((step) => step?.error)) process.exitCode = exitCodes.rowsFailed;
    await print(run, () => runLines(run));
  });
}

export const automateCommand = defineCommand(
  withReadOptions(
    new Command('automate')
      .description("score new blobs and learn from them on a schedule, or show a model's automation")
      .addArgument(modelArgument())
      .option('--watch <pattern>', 'the blobs to take, as "incoming/*.csv"')
      .option('--cron <pattern>', 'when to run, in UTC (default "*/15 * * * *")')
      .option('--no-score', 'make no scored files')
      .option('--format <name>', 'of the scored files: csv or parquet')
      .option('--retrain [when]', 'train on "new-data" (the default), or when the champion is "worse"')
      .option('--promote <rule>', 'if-better (the default), always or never')
      .option('--window <duration>', 'train on the rows within this of the latest, as P365D')
      .option('--window-column <name>', 'the date by which the window goes')
      .option('--keep-versions <count>', 'delete older versions that no alias needs', parseNumber)
      .addOption(reasonOption())
      .option('--run', 'run it now, and wait')
      .addOption(new Option('--runs', "list past runs, with each file's figures").conflicts('run'))
      .addOption(limitOption())
      .addOption(new Option('--off', 'delete the automation').conflicts(['watch', 'run', 'runs'])),
  ),
  automate,
);
