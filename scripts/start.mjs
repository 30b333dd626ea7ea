// `npm start`, `npm test` and `prepare`: installs and builds whatever is stale, then runs the command.
// It must run in a fresh clone, so it imports nothing but Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const buildInputs = [
  'src',
  'web',
  'openapi',
  'scripts',
  'tsconfig.json',
  'nest-cli.json',
  'package-lock.json',
];
const buildStamp = join(root, 'dist', '.built');
const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));

function stop(message) {
  console.error(message);
  process.exit(1);
}

function requireNode() {
  const least = readJson('package.json').engines.node.replace('>=', '');
  if (process.versions.node.localeCompare(least, 'en', { numeric: true }) < 0) {
    stop(`tipjar needs Node ${least} or later, and this is ${process.versions.node}.`);
  }
}

function runNode(doing, parameters) {
  console.error(`${doing}…`);
  const { status } = spawnSync(process.execPath, parameters, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) stop(`${doing} did not finish.`);
}

function isInstalled() {
  // `npm ci` would empty the folder that a link points to, and that is someone else's.
  if (lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) return true;
  // npm writes this record last, so an interrupted install has none.
  if (!existsSync(join(root, 'node_modules', '.package-lock.json'))) return false;
  const installed = readJson('node_modules', '.package-lock.json').packages;
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional, devOptional }]) =>
      !path || optional || devOptional || installed[path]?.version === version,
  );
}

function install() {
  const npm = process.env.npm_execpath;
  if (!npm?.includes('npm-cli')) stop('Run "npm ci" first, or start this through npm.');
  // No dependency needs its install script, and one would send telemetry. The last two undo what `npm pack --dry-run` and `npm install --global` hand down.
  const flags = [
    '--include=dev',
    '--ignore-scripts',
    '--loglevel=error',
    '--global=false',
    '--dry-run=false',
  ];
  runNode('Installing dependencies', [npm, 'ci', `--prefix=${root}`, ...flags]);
}

function digestOfInputs() {
  const hash = createHash('sha256');
  const add = (path) => {
    if (statSync(join(root, path)).isFile()) hash.update(path).update(readFileSync(join(root, path)));
    else for (const name of readdirSync(join(root, path)).sort()) add(join(path, name));
  };
  buildInputs.filter((path) => existsSync(join(root, path))).forEach(add);
  return hash.digest('hex');
}

function build() {
  if (existsSync(buildStamp) && readFileSync(buildStamp, 'utf8') === digestOfInputs()) return;
  runNode('Building', [join(root, 'node_modules/@nestjs/cli/bin/nest.js'), 'build']);
  runNode('Describing the routes', [join(root, 'scripts', 'openapi.mjs'), '--built']);
  writeFileSync(buildStamp, digestOfInputs());
}

/** In this very process, so that there is no wrapper for a signal to miss or to orphan. */
function become(file, parameters) {
  process.argv = [process.execPath, join(root, file), ...parameters];
  return import(pathToFileURL(process.argv[1]));
}

const [command, ...parameters] = process.argv.slice(2);
const { npm_command: npmCommand, npm_config_omit: omitted, NODE_ENV } = process.env;
const withoutBuildTools = omitted?.includes('dev') || NODE_ENV === 'production';

requireNode();
// `npm ci --omit=dev` runs `prepare` too, and must stay as lean as it was asked to be.
if (command === 'prepare' && npmCommand !== 'pack' && withoutBuildTools && !isInstalled()) process.exit();
if (!isInstalled()) install();
build();
if (command === 'serve') await become('dist/main.js', ['serve', ...parameters]);
if (command === 'test') await become('node_modules/jest/bin/jest.js', parameters);
if (command === 'bench') await become('bench/run.mjs', parameters);
if (command === 'suite') {
  process.env.TIPJAR_SUITE = '1';
  await become('node_modules/jest/bin/jest.js', ['--runInBand', ...parameters]);
}
