import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';

const root = resolve(import.meta.dirname, '..');
const sources = 'src/ml/trees/kernels/assembly';
const target = join(root, 'dist/ml/trees/kernels/wasm.js');

const modules = {
  scoring: ['index.ts'],
  training: ['training/index.ts', '--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'],
};

/** TypeScript, and so the linter and the formatter, allow no decorator on a function. The source has it as a comment. */
const readSource = (name, folder) =>
  readFile(resolve(folder, name), 'utf8').then(
    (text) => text.replaceAll(/^\/\/ @inline$/gm, '@inline'),
    () => null,
  );

async function compile([entry, ...own]) {
  const asc = await import('assemblyscript/asc');
  // --debug only keeps the functions' names, for profiles.
  const options =
    '-O3 --enable simd --runtime stub --importMemory --noExportMemory --noAssert --debug --disableWarning 201 --use abort=';
  let binary;
  const { error, stderr } = await asc.main(
    [`${sources}/${entry}`, ...own, '--baseDir', root, '--outFile', 'kernels.wasm', ...options.split(' ')],
    { readFile: readSource, writeFile: (_name, contents) => void (binary = contents) },
  );
  if (error) throw new Error(`The WebAssembly kernels do not compile.\n${stderr}`);
  return Buffer.from(binary);
}

const digest = createHash('sha256');
const inputs = [
  import.meta.filename,
  createRequire(import.meta.url).resolve('assemblyscript/package.json'),
  ...(await readdir(join(root, sources), { recursive: true }))
    .filter((name) => name.endsWith('.ts'))
    .sort()
    .map((name) => join(root, sources, name)),
];
for (const input of inputs) digest.update(await readFile(input));
const stamp = `// Compiled from ${sources} (${digest.digest('hex')}).\n`;

if (!(await readFile(target, 'utf8').catch(() => '')).startsWith(stamp)) {
  const built = {};
  for (const [name, options] of Object.entries(modules))
    built[name] = (await compile(options)).toString('base64');
  await mkdir(dirname(target), { recursive: true });
  await writeFile(`${target}.${process.pid}`, `${stamp}module.exports = ${JSON.stringify(built)};\n`);
  await rename(`${target}.${process.pid}`, target);
}
