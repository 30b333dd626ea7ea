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

export const reasonOption = (): Option => new Option('--reason <text>', "why, for the change's event");

export const limitOption = (): Option =>
  new Option('--limit <count>', 'the most to list').argParser(parseNumber).default(100);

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

/** For a command that makes a dataset of its files. */
export interface DatasetFlags extends ReadFlags {
  types?: string;
}

export const typesOption = (): Option =>
  new Option('--types <pairs>', 'give columns their types, as "zip:text,day:datetime,size:number"');

export const datasetQuery = (flags: DatasetFlags): Query => ({ ...readQuery(flags), types: flags.types });

export const datasetsOption = (): Option =>
  new Option(
    '--datasets <names>',
    'stored datasets whose rows are taken together, as "january,february"',
  ).argParser((text) => text.split(',').map((name) => parseName(name.trim())));

/** For a command that also lets the user choose the dataset's recipe. */
export interface RecipeFlags extends DatasetFlags {
  recipe?: string;
  clean: boolean;
}

export function withRecipeOptions(command: Command): Command {
  return withReadOptions(command)
    .addOption(typesOption())
    .option('--recipe <name>', 'taxi, flights or table')
    .option('--no-clean', "keep the rows that the recipe's rules would drop");
}

export const recipeQuery = (flags: RecipeFlags): Query => ({
  ...datasetQuery(flags),
  recipe: flags.recipe,
  clean: flags.clean && undefined,
});
