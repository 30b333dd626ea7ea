import { readFileSync } from 'node:fs';

export interface Resident {
  bytes: number;
  /** Those of them that are pages of files, such as Node's own code, which all processes share. */
  fileBytes: number;
}

/** A process may end between two readings. */
function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

const childrenOf = (pid: number): number[] =>
  read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean).map(Number);

function residentOf(pid: number): Resident & { size: number } {
  const status = read(`/proc/${pid}/status`);
  const [bytes, fileBytes, size] = ['VmRSS', 'RssFile', 'VmSize'].map(
    (field) => 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1] ?? 0),
  );
  return { bytes, fileBytes, size };
}

/** A child of its parent's very size has yet to start its own program, and has no pages of its own. */
function withDescendants(pid: number, parentSize = 0): Resident[] {
  const own = residentOf(pid);
  return own.size === parentSize
    ? []
    : [own, ...childrenOf(pid).flatMap((child) => withDescendants(child, own.size))];
}

/** This process, and by its id each child with its own children. Only Linux tells of the children. */
export function measureProcesses(): Map<number, Resident[]> {
  const own = residentOf(process.pid);
  return new Map([
    [process.pid, [own.bytes > 0 ? own : { bytes: process.memoryUsage.rss(), fileBytes: 0 }]],
    ...childrenOf(process.pid).map((pid): [number, Resident[]] => [pid, withDescendants(pid)]),
  ]);
}

export const residentBytes = (all: Resident[] = []): number => all.reduce((sum, { bytes }) => sum + bytes, 0);

/** With shared pages counted once, as a container's limit counts them. */
export const chargedBytes = (all: Resident[]): number =>
  all.reduce(
    (sum, { bytes, fileBytes }) => sum + bytes - fileBytes,
    Math.max(0, ...all.map(({ fileBytes }) => fileBytes)),
  );
