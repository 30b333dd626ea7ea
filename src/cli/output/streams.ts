import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { lstat, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { StringDecoder } from 'node:string_decoder';
import { InvalidInput } from '../../common/errors';
import { printable, printableJson, printableLines } from './text';

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Resolves once the system has the data, since the process exits straight after a command. */
function write(stream: NodeJS.WriteStream, data: string | Buffer): Promise<void> {
  return new Promise((resolve, reject) => stream.write(data, (error) => (error ? reject(error) : resolve())));
}

const asText = (lines: readonly string[]): string => lines.map((line) => `${printable(line)}\n`).join('');

/** A command's result, on standard output. */
export const printLines = (lines: readonly string[]): Promise<void> => write(process.stdout, asText(lines));

export const printJson = (value: unknown): Promise<void> =>
  write(process.stdout, `${printableJson(value, 2)}\n`);

/** Warnings and errors, on standard error. */
export const printNotes = (lines: readonly string[]): Promise<void> =>
  write(process.stderr, asText(lines)).catch(() => undefined);

export const printWarnings = (warnings: readonly string[]): Promise<void> =>
  printNotes([...new Set(warnings)].map((warning) => `Warning: ${warning}`));

/** Finds out before any work is done. */
export async function requireDestination(path: string | undefined, isBinary: boolean): Promise<void> {
  if (path === undefined) {
    if (isBinary && process.stdout.isTTY)
      throw new InvalidInput('This format is not text. Name a file with --output, or redirect the output.');
    return;
  }
  const isFolder = async (name: string): Promise<boolean> =>
    (await stat(name).catch(() => undefined))?.isDirectory() ?? false;
  if (await isFolder(path)) throw new InvalidInput(`--output: ${path} is a folder. Name a file.`);
  if (!(await isFolder(dirname(path)))) throw new InvalidInput(`--output: there is no folder for ${path}.`);
}

/** A file appears whole or not at all. A link, a pipe or a device is written through. */
async function save(chunks: Chunks, path: string): Promise<void> {
  const existing = await lstat(path).catch(() => undefined);
  if (existing && !existing.isFile()) return pipeline(chunks, createWriteStream(path));
  const partial = join(dirname(path), `.tipjar-${randomUUID()}`);
  try {
    await pipeline(chunks, createWriteStream(partial, { mode: existing?.mode }));
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}

/** Data goes to a file or a pipe as it is, and to a terminal without its control characters. */
export async function writeData(chunks: Chunks, path: string | undefined): Promise<void> {
  if (path !== undefined) return save(chunks, path);
  const decoder = new StringDecoder();
  for await (const chunk of chunks)
    await write(process.stdout, process.stdout.isTTY ? printableLines(decoder.write(chunk)) : chunk);
}
