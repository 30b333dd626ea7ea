import { existsSync } from 'node:fs';
import { cp, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';

export interface Image {
  workdir: string;
  environment: Record<string, string>;
  command: string[];
  healthCheck: string[];
}

async function linesOf(path: string): Promise<string[]> {
  return (await readFile(path, 'utf8')).split('\n').filter((line) => line && !line.startsWith('#'));
}

/** What `.dockerignore` lets through: it ignores everything, then names the exceptions. */
async function copyContext(project: string, context: string): Promise<void> {
  const [everything, ...exceptions] = await linesOf(join(project, '.dockerignore'));
  expect(everything).toBe('*');
  for (const name of exceptions.map((line) => line.slice(1))) {
    if (existsSync(join(project, name)))
      await cp(join(project, name), join(context, name), { recursive: true });
  }
}

async function copy(from: string, paths: string[], workdir: string): Promise<void> {
  for (const source of paths.slice(0, -1).map((path) => join(from, path))) {
    const target = join(workdir, paths.at(-1)!, (await stat(source)).isFile() ? basename(source) : '');
    await cp(source, target, { recursive: true, verbatimSymlinks: true });
  }
}

/**
 * Follows the Dockerfile without an engine: each stage is a folder, and this machine's Node stands in for the
 * base image. Of `RUN`, only npm's steps are taken; users, volumes and ports are not tried.
 */
export async function buildImage(
  project: string,
  root: string,
  shell: (command: string, cwd: string) => Promise<unknown>,
): Promise<Image> {
  const context = join(root, 'context');
  await copyContext(project, context);
  const image: Image = { workdir: '', environment: {}, command: [], healthCheck: [] };
  let stage = '';
  for (const line of await linesOf(join(project, 'Dockerfile'))) {
    const [instruction, ...words] = line.split(' ');
    const list = (): string[] => JSON.parse(line.slice(line.indexOf('[')));
    const source = /^--from=(.*)/.exec(words[0])?.[1];
    if (instruction === 'FROM') stage = join(root, words[2] ?? 'final');
    if (instruction === 'WORKDIR') image.workdir = join(stage, words[0]);
    if (instruction === 'COPY')
      await copy(source ? join(root, source) : context, words.slice(source ? 1 : 0), image.workdir);
    if (instruction === 'RUN' && words[0] === 'npm') await shell(words.join(' '), image.workdir);
    if (instruction === 'ENV')
      Object.assign(image.environment, Object.fromEntries(words.map((pair) => pair.split(/=(.*)/, 2))));
    if (instruction === 'HEALTHCHECK') image.healthCheck = list();
    if (instruction === 'ENTRYPOINT' || instruction === 'CMD') image.command.push(...list());
  }
  return image;
}
