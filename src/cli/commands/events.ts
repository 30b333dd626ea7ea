import { Command } from 'commander';
import type { Page } from '../../common/page';
import type { CloudEvent } from '../../registry/events/event';
import { table } from '../output/text';
import { defineCommand, type Context } from './define-command';
import { limitOption, modelArgument, parseName } from './options';

interface Flags {
  model?: string;
  type?: string;
  limit: number;
}

const PREFIX = 'tipjar.';

function rowOf({ time, type, data }: CloudEvent): string[] {
  const { model = '', version = '', actor, reason = '' } = data;
  return [time, type.slice(PREFIX.length), model, version, actor, reason];
}

function listEvents({ flags, connect, print }: Context<Flags>, model = flags.model): Promise<void> {
  const type = flags.type === undefined || flags.type.startsWith(PREFIX) ? flags.type : PREFIX + flags.type;
  return connect(async (service) => {
    const { items } = await service.get<Page<CloudEvent>>('/v1/events', { model, type, limit: flags.limit });
    await print({ items }, () =>
      table([['Time', 'Type', 'Model', 'Version', 'Actor', 'Reason'], ...items.map(rowOf)]),
    );
  });
}

export const eventsCommand = defineCommand(
  new Command('events')
    .description('list what has changed and who changed it, newest first')
    .addArgument(modelArgument().argOptional())
    .option('--model <name>', 'the same as the argument', parseName)
    .option('--type <type>', 'only these, such as alias.moved')
    .addOption(limitOption()),
  listEvents,
);
