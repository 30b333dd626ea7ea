import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cleanEnvironment } from './service-process';

export interface Run {
  code: number | null;
  stdout: string;
  stderr: string;
}

export type CommandLine = (args: string[], options?: { input?: string; env?: object }) => Promise<Run>;

/** Runs `command` in `cwd`, with `common` after each call's own arguments. */
export function commandLine(
  command: string[],
  cwd: string,
  common: string[] = [],
  environment = {},
): CommandLine {
  return async (args, { input = '', env } = {}) => {
    const child = spawn(command[0], [...command.slice(1), ...args, ...common], {
      cwd,
      env: { ...cleanEnvironment, ...environment, ...env },
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    child.stdin.on('error', () => undefined).end(input);
    const [code] = await once(child, 'close');
    return { code, ...output };
  };
}

/** The output of a command that must succeed. */
export async function outputOf(run: Promise<Run>): Promise<string> {
  const { code, stdout, stderr } = await run;
  if (code !== 0) throw new Error(`The command ended with ${code}:\n${stderr}`);
  return stdout;
}

export const jsonOf = async (run: Promise<Run>) => JSON.parse(await outputOf(run));

const premiums = { Lyon: 0, Nice: 40_000, Paris: 90_000 };

/** A price is 2,000 for each square metre, plus its city's premium, give or take 500. */
export function housesCsv(count = 400): string {
  const rows = Array.from({ length: count }, (_, i) => {
    const [city, premium] = Object.entries(premiums)[i % 3];
    const area = 30 + ((i * 37) % 151);
    return `${area},${city},${2000 * area + premium + ((i * 7919) % 1001) - 500}\n`;
  });
  return `area,city,price\n${rows.join('')}`;
}

export const newHouses = { csv: 'area,city\n100,Paris\n50,Lyon\n', prices: [290_000, 100_000] };

/** The column `prediction` of a scored file that has no quoted values. */
export function predictionsOf(csv: string): number[] {
  const [header, ...rows] = csv
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => Number(row[header.indexOf('prediction')] || NaN));
}

export function expectPrices(values: number[]): void {
  expect(values.map((value, i) => Math.abs(value / newHouses.prices[i] - 1) < 0.05)).toEqual([true, true]);
}

/** From a file to a promoted model, a scored file and a copy of the model, with `tipjar` running in `folder`. */
export async function takeJourney(tipjar: CommandLine, folder: string): Promise<void> {
  await writeFile(join(folder, 'houses.csv'), housesCsv());
  await writeFile(join(folder, 'new-houses.csv'), newHouses.csv);

  const report = await outputOf(tipjar(['train', 'houses.csv', '--target', 'price', '--model', 'price']));
  expect(report).toMatch(/Test +Baseline[^]*R² +(0\.99|1\.00)[^]*Main features\n {2}area [^]*curl /);
  const version = /version (\S+),/.exec(report)[1];
  expect(await jsonOf(tipjar(['promote', 'price', '--json']))).toMatchObject({ alias: 'champion', version });

  const predictions = predictionsOf(await outputOf(tipjar(['predict', 'price', 'new-houses.csv'])));
  expectPrices(predictions);
  const { metrics } = await jsonOf(tipjar(['evaluate', 'price', 'houses.csv', '--json']));
  expect(metrics.test.rows).toBe(400);
  expect(metrics.test.r2).toBeGreaterThan(0.99);

  await outputOf(tipjar(['export', 'price', '--output', 'price.json']));
  expect(JSON.parse(await readFile(join(folder, 'price.json'), 'utf8')).target).toBe('price');
  await outputOf(tipjar(['import', 'copy', 'price.json']));
  const copied = await jsonOf(tipjar(['predict', 'copy', 'new-houses.csv', '--json']));
  expect(copied.predictions).toMatchObject(predictions.map((value) => ({ value: expect.closeTo(value, 1) })));

  const list = await outputOf(tipjar(['models']));
  expect(list).toMatch(new RegExp(`^copy .*\nprice +1 +${version} +champion +price .* R² `, 'm'));
}
