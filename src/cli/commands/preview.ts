import { Command } from 'commander';
import type { Preview } from '../../api/datasets/preview';
import { InvalidInput } from '../../common/errors';
import { formBody, jsonBody } from '../connection/bodies';
import { countOf, formatCount, section, table, warningSection } from '../output/text';
import { defineCommand, type Context } from './define-command';
import { datasetsOption, FILES_HELP, recipeQuery, withRecipeOptions, type RecipeFlags } from './options';

const SHOWN_ROWS = 3;

function report({ columns, rows, counts, options, warnings }: Preview): string[] {
  const described = columns.map(({ name, type, missing }) => [
    name,
    type === 'category' ? 'text' : type,
    formatCount(missing),
    ...rows.slice(0, SHOWN_ROWS).map((row) => String(row[name] ?? '').slice(0, 30)),
  ]);
  const settings = Object.entries(options).flatMap(([name, value]) =>
    name === 'types' ? [] : [[name, String(value)]],
  );
  return [
    `${countOf(counts.read, 'row')} read, ${formatCount(counts.kept)} kept.`,
    ...section('Columns', table([['name', 'type', 'missing', 'first rows'], ...described], '  ')),
    ...section('Read with', table(settings, '  ')),
    ...warningSection(warnings),
  ];
}

async function preview(
  { flags, inputs, connect, print }: Context<RecipeFlags & { datasets?: string[] }>,
  names: string[],
): Promise<void> {
  const { datasets } = flags;
  if (names.length > 0 === (datasets !== undefined))
    throw new InvalidInput('Name files or --datasets, and not both.');
  const body = datasets ? jsonBody({ datasets }) : await formBody(await inputs.find(names));
  await connect(async (service) => {
    const found = await service.call<Preview>('POST', '/v1/dataset-previews', {
      query: recipeQuery(flags),
      body,
    });
    await print(found, () => report(found));
  });
}

const command = new Command('preview')
  .description('show how files would be read, and store nothing')
  .argument('[files...]', FILES_HELP)
  .addOption(datasetsOption());

export const previewCommand = defineCommand(withRecipeOptions(command), preview);
