import { extname } from 'node:path';
import { Command, Option } from 'commander';
import { InvalidInput } from '../../common/errors';
import { route } from '../connection/service';
import { requireDestination, writeData } from '../output/streams';
import { defineCommand, type Context } from './define-command';
import { findVersion } from './find-version';
import { modelArgument, versionOption } from './options';

interface Flags {
  version?: string;
  format?: string;
  output?: string;
}

const formatsByExtension: Record<string, string | undefined> = {
  '.onnx': 'onnx',
  '.txt': 'text',
  '.html': 'report',
};

async function exportModel({ flags, connect, print }: Context<Flags>, model: string): Promise<void> {
  const { output } = flags;
  const format = flags.format ?? formatsByExtension[extname(output ?? '').toLowerCase()] ?? 'json';
  if (flags.json && format !== 'json' && output === undefined)
    throw new InvalidInput(`--json with --format ${format} needs --output.`);
  await requireDestination(output, format === 'onnx');
  await connect(async (service) => {
    const { version } = await findVersion(service, model, flags.version);
    const path = route`/v1/models/${model}/versions/${version}/export`;
    const data =
      format === 'report'
        ? service.stream('GET', route`/v1/models/${model}/versions/${version}/report`)
        : service.stream('GET', path, { query: { format } });
    await writeData(await data, output);
    if (output !== undefined)
      await print({ model, version, format, output }, () => [
        `Wrote version ${version} of ${model} to ${output}.`,
      ]);
  });
}

export const exportCommand = defineCommand(
  new Command('export')
    .description('write a model, or a report on it, as a file')
    .addArgument(modelArgument())
    .addOption(versionOption())
    .addOption(
      new Option('--format <format>', "by default from the output's name, else json").choices([
        'json',
        'onnx',
        'text',
        'report',
      ]),
    )
    .option('-o, --output <file>', 'write here, not to standard output'),
  exportModel,
);
