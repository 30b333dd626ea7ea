import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const peers = resolve(process.env.TIPJAR_PEERS_DIR ?? join(import.meta.dirname, '../.cache/peers'));
const windows = process.platform === 'win32';
const systemPython = process.env.TIPJAR_PYTHON ?? (windows ? 'python' : 'python3');

/** uv does not read pip's settings, so a mirror or a certificate given to pip is passed on. */
const env = {
  UV_DEFAULT_INDEX: process.env.PIP_INDEX_URL,
  SSL_CERT_FILE: process.env.PIP_CERT,
  UV_PYTHON_DOWNLOADS: 'never',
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

let uv;

/**
 * Gives the interpreter of the Python environment `name`, once `requirements` (pip's arguments) are in it.
 * Several scripts may ask for one environment, with different requirements and at once: uv locks it.
 */
export async function pythonEnv(name, requirements) {
  const folder = join(peers, name);
  const python = join(folder, windows ? 'Scripts/python.exe' : 'bin/python');
  const digest = createHash('sha256').update(requirements.join('\n')).digest('hex');
  const stamp = join(folder, `installed-${digest.slice(0, 16)}`);
  if (existsSync(stamp)) return python;

  const command = await (uv ??= installUv());
  console.error(`Installing into the Python environment "${name}": ${requirements.join(' ')}`);
  if (!existsSync(python)) await run(command, ['venv', '--allow-existing', '--python', systemPython, folder]);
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
