import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const peers = resolve(process.env.TIPJAR_PEERS_DIR ?? join(import.meta.dirname, '../.cache/peers'));
const windows = process.platform === 'win32';
const systemPython = process.env.TIPJAR_PYTHON ?? (windows ? 'python' : 'python3');
/** On an older Python, pip would quietly choose older peers. MLServer runs on no newer one. */
const PYTHON_VERSION = '3.12';

/** uv does not read pip's settings, so a mirror or a certificate given to pip is passed on. */
const env = {
  UV_DEFAULT_INDEX: process.env.PIP_INDEX_URL,
  SSL_CERT_FILE: process.env.PIP_CERT,
  UV_HTTP_TIMEOUT: '300',
  ...process.env,
};
const run = (command, args) => promisify(execFile)(command, args, { env });

async function installUv() {
  const folder = join(peers, 'uv');
  if (!existsSync(folder)) {
    await mkdir(peers, { recursive: true });
    const draft = await mkdtemp(`${folder}-`);
    await run(systemPython, ['-m', 'pip', 'install', '--quiet', '--target', draft, 'uv']);
    // The rename fails if another process got there first, and then its copy serves.
    await rename(draft, folder).catch(() => rm(draft, { recursive: true }));
  }
  return join(folder, 'bin', windows ? 'uv.exe' : 'uv');
}

/** The machine's own, or else conda-forge's where micromamba is installed, or else the one that uv downloads. */
async function findPython(uv) {
  const find = (request) =>
    run(uv, ['python', 'find', '--system', request]).then(
      ({ stdout }) => stdout.trim(),
      () => undefined,
    );
  const own = process.env.TIPJAR_PYTHON ?? (await find(PYTHON_VERSION));
  if (own) return own;
  const prefix = join(peers, `python-${PYTHON_VERSION}`);
  if (!(await find(prefix))) {
    const create = ['create', '--yes', '--prefix', prefix, '--channel', 'conda-forge'];
    await run('micromamba', [...create, `python=${PYTHON_VERSION}`]).catch((error) => {
      if (error.code !== 'ENOENT') throw error;
    });
  }
  return (await find(prefix)) ?? PYTHON_VERSION;
}

let uv;
let basePython;

/**
 * Gives the interpreter of the Python environment `name`, once `requirements` (pip's arguments) are in it.
 * Several scripts may ask for one environment, with different requirements and at once: uv locks it.
 */
export async function pythonEnv(name, requirements) {
  const folder = join(peers, `${name}-${PYTHON_VERSION}`);
  const python = join(folder, windows ? 'Scripts/python.exe' : 'bin/python');
  const digest = createHash('sha256').update(requirements.join('\n')).digest('hex');
  const stamp = join(folder, `installed-${digest.slice(0, 16)}`);
  if (existsSync(stamp)) return python;

  const command = await (uv ??= installUv());
  console.error(`Installing into the Python environment "${name}": ${requirements.join(' ')}`);
  if (!existsSync(python)) {
    const base = await (basePython ??= findPython(command));
    await run(command, ['venv', '--allow-existing', '--python', base, folder]);
  }
  await run(command, ['pip', 'install', '--quiet', '--python', python, ...requirements]);
  await writeFile(stamp, '');
  return python;
}

// As a command, it installs the tests' environments that are named, or all of them, and prints each interpreter's path.
if (process.argv[1] === import.meta.filename) {
  const list = join(import.meta.dirname, '../test/support/python-environments.json');
  const environments = JSON.parse(await readFile(list, 'utf8'));
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(environments);
  for (const name of names) console.log(await pythonEnv(name, environments[name]));
}
