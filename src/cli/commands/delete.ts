import { Argument, Command } from 'commander';
import { InvalidInput } from '../../common/errors';
import { route } from '../connection/service';
import { defineCommand, type Context } from './define-command';
import { findVersion } from './find-version';
import { parseName, parseRef, reasonOption } from './options';

interface Flags {
  force?: boolean;
  reason?: string;
}

const kinds = ['model', 'version', 'alias', 'scoring', 'dataset'] as const;
const folders = { version: 'versions', alias: 'aliases', scoring: 'scorings' };

async function remove(
  { flags: { force, reason }, connect, print }: Context<Flags>,
  kind: (typeof kinds)[number],
  name: string,
  part?: string,
): Promise<void> {
  const isWhole = kind === 'model' || kind === 'dataset';
  if (isWhole !== (part === undefined))
    throw new InvalidInput(
      `Write: tipjar delete ${kind} ${isWhole ? 'NAME' : `MODEL ${kind.toUpperCase()}`}`,
    );
  if (force && kind !== 'model') throw new InvalidInput('--force is for a model.');
  if (reason !== undefined && (kind === 'dataset' || kind === 'scoring'))
    throw new InvalidInput(`Deleting a ${kind} is no event, so it takes no --reason.`);
  await connect(async (service) => {
    const own = kind === 'version' ? (await findVersion(service, name, part)).version : part;
    const path = isWhole ? route`/v1/${kind}s/${name}` : route`/v1/models/${name}/${folders[kind]}/${own!}`;
    await service.delete(path, { force, reason });
    await print({ deleted: path }, () => [`Deleted the ${kind} ${own ? `${own} of ${name}` : name}.`]);
  });
}

export const deleteCommand = defineCommand(
  new Command('delete')
    .description('delete a model, one of its versions, aliases or scorings, or a dataset')
    .addArgument(new Argument('<kind>', 'what to delete').choices(kinds))
    .argument('<name>', "the model's or the dataset's name", parseName)
    .argument('[part]', "the model's version, alias or scoring", parseRef)
    .option('--force', 'delete a model even though it has aliases')
    .addOption(reasonOption()),
  remove,
);
