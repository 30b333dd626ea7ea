import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { cp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { commandLine, takeJourney } from '../support/command-line';
import { eventually } from '../support/eventually';
import { HttpApi } from '../support/http-api';
import { recordedOnnx } from '../support/onnx-cases';
import { trip } from '../support/service';
import { cleanEnvironment, freePort, ServiceProcess } from '../support/service-process';
import { buildImage } from './image';

const project = join(__dirname, '../..');
const root = mkdtempSync(join(tmpdir(), 'tipjar-package-'));
const clone = join(root, 'clone');
const npm = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', SCARF_ANALYTICS: 'false' };

jest.setTimeout(1_800_000);

async function shell(command: string, cwd: string): Promise<string> {
  mkdirSync(cwd, { recursive: true });
  // An outer `npm run` hands down its own project's settings.
  const inherited = Object.entries(cleanEnvironment).filter(
    ([name]) => !/^npm_config_(local_)?prefix$/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), ...npm };
  return (await promisify(execFile)('sh', ['-c', command], { cwd, env, maxBuffer: 2 ** 26 })).stdout;
}

/** Starts the command, asks it for a tip and for an ONNX model's answer, and presses Ctrl-C. */
async function doesMainJob(
  command: string[],
  cwd: string,
  environment = {},
  whileUp?: (port: string) => Promise<unknown>,
) {
  const PORT = `${await freePort()}`;
  const service = new ServiceProcess(
    command,
    { ...npm, TIPJAR_STORAGE_TIMEOUT_SECONDS: '60', ...environment, PORT },
    cwd,
  );
  const api = new HttpApi(`http://127.0.0.1:${PORT}`);
  await service.serves(`${api.url}/health/ready`);
  for (const path of ['/', '/docs', '/openapi.json']) await api.call('GET', path);
  const tip = await api.call('POST', '/v1/tips/predict', trip);
  expect(tip.tipped).toBe(true);
  expect(tip.tipAmount).toBeGreaterThan(1);
  const [{ file, rows, predicted }] = recordedOnnx();
  await fetch(`${api.url}/v1/models/random-forest/imports?wait=true`, {
    method: 'POST',
    body: new Blob([Buffer.from(file, 'base64')]),
  });
  const { predictions } = await api.call('POST', '/v1/models/random-forest/predict', { rows });
  expect(predictions[0].value).toBeCloseTo(predicted[0] as number, 4);
  await whileUp?.(PORT);
  await service.signalGroup('SIGINT');
  await eventually(() => expect(service.members()).toEqual([]), 5);
  return { tip, output: service.output };
}

beforeAll(async () => {
  const files = (await shell('git ls-files -z --cached --others --exclude-standard', project)).split('\0');
  for (const file of files)
    if (file && existsSync(join(project, file))) await cp(join(project, file), join(clone, file));
  await shell(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test',
    clone,
  );
});
afterEach(() => ServiceProcess.killAll());
afterAll(() => rm(root, { recursive: true, force: true }));

it('has a lockfile with no download address, and the binaries of every system', () => {
  const packages: Record<string, { resolved?: string; optionalDependencies?: object }> = JSON.parse(
    readFileSync(join(project, 'package-lock.json'), 'utf8'),
  ).packages;
  const names = Object.keys(packages).map((path) => path.split('node_modules/').at(-1));
  expect(Object.values(packages).filter(({ resolved }) => resolved)).toEqual([]);
  const optional = Object.values(packages).flatMap((each) => Object.keys(each.optionalDependencies ?? {}));
  expect(optional.filter((name) => !names.includes(name))).toEqual([]);
  expect(optional).toEqual(
    expect.arrayContaining(['@duckdb/node-bindings-darwin-arm64', '@duckdb/node-bindings-win32-x64']),
  );
});

it('starts in a fresh clone with `npm start`, and again without installing, building or training', async () => {
  const command = ['npm', 'start', '--', '--data-dir', join(root, 'clone-data')];
  const first = await doesMainJob(command, clone);
  expect(first.output).toMatch(/Installing dependencies[^]*Building/);
  const second = await doesMainJob(command, clone);
  expect(second.output).not.toMatch(/Installing dependencies|Building/);
  expect(second.tip).toEqual(first.tip);
  expect(await shell('git status --porcelain', clone)).toBe('');
});

it.each([
  [
    'the tarball of `npm pack`',
    async () => join(root, (await shell(`npm pack --silent --pack-destination "${root}"`, clone)).trim()),
  ],
  ['a git URL', async () => `git+${pathToFileURL(clone)}`],
])('installs from %s, and does the main job as a service and from the command line', async (_, source) => {
  const folder = mkdtempSync(join(root, 'user-'));
  await writeFile(join(folder, 'package.json'), '{}');
  await shell(`npm install "${await source()}"`, folder);
  const command = [join(folder, 'node_modules/.bin/tipjar')];
  await doesMainJob([...command, 'serve'], folder, {}, (port) =>
    takeJourney(commandLine(command, folder, ['--url', `http://127.0.0.1:${port}`]), folder),
  );
  await takeJourney(commandLine(command, folder, ['--data-dir', 'alone']), folder);
  await rm(folder, { recursive: true });
});

it("does the main job after the Dockerfile's steps, with production dependencies only", async () => {
  const image = await buildImage(clone, join(root, 'image'), shell);
  expect(await readdir(join(image.workdir, 'node_modules'))).not.toContain('typescript');
  const environment = { ...image.environment, HOST: '127.0.0.1', TIPJAR_DATA_DIR: join(root, 'volume') };
  const checkHealth = (PORT: string) => new ServiceProcess(image.healthCheck, { PORT }).exited;
  await doesMainJob(image.command, image.workdir, environment, async (port) =>
    expect(await checkHealth(port)).toEqual([0, null]),
  );
});
