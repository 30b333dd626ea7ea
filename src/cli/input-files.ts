import { createReadStream, createWriteStream } from 'node:fs';
import { access, constants, mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InvalidInput } from '../common/errors';
import type { JobFile } from '../jobs/queue/job-context';
import { findDataFiles } from './data-files';

/** The files that a command's arguments name. A pipe is copied to disk first, since a file is read more than once. */
export class InputFiles {
  private scratch?: string;
  private copies = 0;

  constructor(private readonly stop: AbortSignal) {}

  /** Files, folders and patterns, and `-` for standard input. */
  async find(names: readonly string[]): Promise<JobFile[]> {
    const files = new Map<string, JobFile>();
    for (const name of new Set(names)) {
      const found =
        name === '-' ? [await this.copy(process.stdin, 'stdin')] : await findDataFiles([name], '');
      for (const file of found) files.set(file.path, await this.readable(file));
    }
    return [...files.values()];
  }

  async findOne(name: string, advice = 'Name one file.'): Promise<JobFile> {
    const isFolder = (await stat(name).catch(() => undefined))?.isDirectory();
    const files = isFolder ? [] : await this.find([name]);
    if (files.length !== 1) throw new InvalidInput(`${name} is not one file. ${advice}`);
    return files[0];
  }

  async close(): Promise<void> {
    if (this.scratch) await rm(this.scratch, { recursive: true, force: true });
  }

  private async readable(file: JobFile): Promise<JobFile> {
    await access(file.path, constants.R_OK).catch(({ code }: NodeJS.ErrnoException) => {
      throw new InvalidInput(`${file.path} cannot be read (${code}).`);
    });
    return (await stat(file.path)).isFile() ? file : this.copy(createReadStream(file.path), file.name);
  }

  private async copy(source: NodeJS.ReadableStream, name: string): Promise<JobFile> {
    this.scratch ??= await mkdtemp(join(tmpdir(), 'tipjar-input-'));
    const path = join(this.scratch, String(this.copies++));
    await pipeline(source, createWriteStream(path), { signal: this.stop });
    return { path, name };
  }
}
