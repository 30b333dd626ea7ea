import { Command, Option } from 'commander';
import { InvalidInput } from '../../common/errors';
import type { Scoring } from '../../registry/scorings/scoring';
import { fileBody, formBody, jsonBody } from '../connection/bodies';
import { CLEAN_UP_MS, runJob } from '../connection/run-job';
import { route, type Service } from '../connection/service';
import { exitCodes } from '../exit-codes';
import { printNotes, printWarnings, requireDestination, writeData } from '../output/streams';
import { printableJson } from '../output/text';
import { defineCommand, type Context } from './define-command';
import {
  FILES_HELP,
  modelArgument,
  parseName,
  readQuery,
  versionOption,
  withReadOptions,
  type ReadFlags,
} from './options';

interface Flags extends ReadFlags {
  version?: string;
  dataset?: string;
  output?: string;
  format?: string;
  keep?: boolean;
  explain?: boolean;
  contributions?: boolean;
}

/** One request to the predict route, which a key of the `predict` scope may make. */
async function predictOnline(
  { flags, inputs, connect }: Context<Flags>,
  model: string,
  names: string[],
): Promise<void> {
  if (names.length !== 1) throw new InvalidInput('--json takes one file.');
  await requireDestination(flags.output, false);
  const body = await fileBody(await inputs.findOne(names[0], '--json takes one file.'));
  await connect(async (service) => {
    const query = { ...readQuery(flags), version: flags.version, explain: flags.explain };
    const answer = await service.call('POST', route`/v1/models/${model}/predict`, { query, body });
    await writeData([Buffer.from(`${printableJson(answer)}\n`)], flags.output);
  });
}

async function reportScoring({ rows, warnings, warningGroups = [] }: Scoring): Promise<void> {
  await printWarnings([...warnings, ...warningGroups.map(({ message }) => message)]);
  if (rows.failed > 0) process.exitCode = exitCodes.rowsFailed;
}

/** Also after Ctrl-C. A failure here must not hide the command's own result. */
async function deleteScoring(service: Service, path: string): Promise<boolean> {
  try {
    await service.delete(path, {}, AbortSignal.timeout(CLEAN_UP_MS));
    return true;
  } catch {
    return false;
  }
}

async function download(service: Service, scoring: Scoring, { output, keep }: Flags): Promise<void> {
  const path = route`/v1/models/${scoring.model}/scorings/${scoring.id}`;
  try {
    await writeData(await service.stream('GET', `${path}/download`), output);
  } finally {
    const isDeleted = !keep && (await deleteScoring(service, path));
    if (!isDeleted) await printNotes([`The scored file is kept in storage, at ${path}/download.`]);
  }
}

/** A scoring job, which takes files of any size and answers every row. */
async function predictBatch(
  { flags, inputs, connect }: Context<Flags>,
  model: string,
  names: string[],
): Promise<void> {
  const { version, dataset, output } = flags;
  const format = flags.format ?? (output?.toLowerCase().endsWith('.parquet') ? 'parquet' : 'csv');
  await requireDestination(output, format === 'parquet');
  const body = dataset === undefined ? await formBody(await inputs.find(names)) : jsonBody({ dataset });
  await connect(async (service) => {
    const query = { ...readQuery(flags), version, format, explain: flags.contributions };
    const path = route`/v1/models/${model}/scorings`;
    const scoring = await runJob<Scoring>(service, `Scoring with ${model}`, path, { query, body });
    await download(service, scoring, flags);
    await reportScoring(scoring);
  });
}

async function predict(context: Context<Flags>, model: string, names: string[]): Promise<void> {
  const { dataset, json } = context.flags;
  if (dataset !== undefined && names.length > 0) throw new InvalidInput('Name files or --dataset, not both.');
  const fromStdin = names.length === 0 && dataset === undefined;
  if (fromStdin && process.stdin.isTTY)
    throw new InvalidInput('Name a file to score, pipe one in, or name a stored dataset with --dataset.');
  await (json ? predictOnline : predictBatch)(context, model, fromStdin ? ['-'] : names);
}

const command = new Command('predict')
  .description('score files, and write each row with its prediction as CSV')
  .addArgument(modelArgument())
  .argument('[files...]', FILES_HELP)
  .addOption(versionOption())
  .addOption(new Option('--dataset <name>', 'score a stored dataset').argParser(parseName).conflicts('json'))
  .option('-o, --output <file>', 'write here, not to standard output')
  .addOption(
    new Option('--format <format>', "by default from the output's name, else csv")
      .choices(['csv', 'parquet'])
      .conflicts('json'),
  )
  .addOption(new Option('--contributions', "add a column for each feature's contribution").conflicts('json'))
  .addOption(new Option('--keep', 'also keep the scored file in storage').conflicts('json'))
  .addOption(
    new Option('--explain', "add each feature's contribution; implies --json").implies({ json: true }),
  );

export const predictCommand = defineCommand(withReadOptions(command), predict);
