import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** In cores, by either version of cgroups. No limit is written as `max` or -1. */
function quotaIn(folder: string): number {
  const text =
    read(join(folder, 'cpu.max')) ||
    `${read(join(folder, 'cpu.cfs_quota_us'))} ${read(join(folder, 'cpu.cfs_period_us'))}`;
  const [quota, period] = text.trim().split(/\s+/).map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/** The cores that this process may keep busy. Node 20 counts the host's, whatever a container's quota. */
export function usableCores(root = '/', cores = availableParallelism()): number {
  const quotas = read(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      if (!path || (controllers !== '' && !controllers.split(',').includes('cpu'))) return [];
      const steps = path.split('/');
      // A group is bound by the quota of each group above it too.
      return steps.map((_, i) => quotaIn(join(root, 'sys/fs/cgroup', controllers, ...steps.slice(0, i + 1))));
    });
  return Math.ceil(Math.min(cores, ...quotas));
}
