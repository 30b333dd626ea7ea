import { Command } from 'commander';
import { InvalidInput } from '../../common/errors';
import { jsonBody } from '../connection/bodies';
import { route } from '../connection/service';
import { defineCommand, type Context } from './define-command';
import { modelArgument, parseName, parseRef, reasonOption } from './options';

interface Flags {
  version?: string;
  alias: string;
  rollback?: boolean;
  reason?: string;
}

async function promote(
  { flags, connect, print }: Context<Flags>,
  model: string,
  ref?: string,
): Promise<void> {
  if ([ref, flags.version, flags.rollback].filter(Boolean).length > 1)
    throw new InvalidInput('Give one version, or --rollback.');
  await connect(async (service) => {
    const path = route`/v1/models/${model}/aliases/${flags.alias}`;
    const alias = await (flags.rollback
      ? service.call<{ version: string }>('POST', `${path}/rollback`, { query: { reason: flags.reason } })
      : service.call<{ version: string }>('PUT', path, {
          body: jsonBody({ version: ref ?? flags.version ?? 'latest', reason: flags.reason }),
        }));
    await print(alias, () => [`The ${flags.alias} of ${model} is now version ${alias.version}.`]);
  });
}

export const promoteCommand = defineCommand(
  new Command('promote')
    .description("make a version its model's champion, which answers by default")
    .addArgument(modelArgument())
    .argument('[version]', 'a version, an alias or "latest" (default latest)', parseRef)
    .option('--version <ref>', 'the same, as the other commands take it', parseRef)
    .option('--alias <name>', 'the alias to move', parseName, 'champion')
    .option('--rollback', "undo the alias's last move")
    .addOption(reasonOption()),
  promote,
);
