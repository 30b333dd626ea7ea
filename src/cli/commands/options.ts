import { Argument, InvalidArgumentError, Option, type Command } from 'commander';
import { NAME_RULE, namePattern, refPattern } from '../../common/names';
import type { Query } from '../connection/service';

export function parseName(text: string): string {
  if (!namePattern.test(text)) throw new InvalidArgumentError(`It ${NAME_RULE}.`);
  return text;
}

export function parseRef(text: string): string {
  if (!refPattern.test(text)) throw new InvalidArgumentError('It must be a version, an alias or "latest".');
  return text;
}

export const isNumber = (text: string): boolean => text.trim() !== '' && Number.isFinite(Number(text));

export function parseNumber(text: string): number {
  if (!isNumber(text)) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export const modelArgument = (): Argument => new Argument('<model>', "the model's name").argParser(parseName);

export const versionOption = (): Option =>
  new Option('--version <ref>', 'a version, an alias or "latest" (default: champion, else latest)').argParser(
    parseRef,
  );

export const FILES_HELP = 'files, folders or patterns; - is standard input';

/** By the query parameter that each one sets. */
const readOptions = {
  columns: [
    '--columns <names>',
    'map names, as "fare_amount:amt", or name the columns of a file with no header',
  ],
  separator: ['--separator <mark>', 'comma, semicolon, tab, pipe, space or one character'],
  encoding: ['--encoding <name>', 'such as windows-1250'],
  headerLine: ['--header-line <line>', 'the line that names the columns, from 1'],
  decimal: ['--decimal <mark>', 'point or comma'],
  dateOrder: ['--date-order <order>', 'mdy, dmy or ymd'],
  epoch: ['--epoch <kind>', 'wall or utc, for times given as numbers'],
  missing: ['--missing <values>', 'further spellings of a missing value, such as "M,-999"'],
  sheet: ['--sheet <name>', 'the sheet of a workbook'],
} as const;

export type ReadFlags = Partial<Record<keyof typeof readOptions, string>>;

export function withReadOptions(command: Command): Command {
  command.optionsGroup('Reading files (each is detected if left out):');
  for (const [flags, description] of Object.values(readOptions)) command.option(flags, description);
  return command;
}

export function readQuery(flags: ReadFlags): Query {
  return Object.fromEntries(Object.keys(readOptions).map((name) => [name, flags[name as keyof ReadFlags]]));
}
