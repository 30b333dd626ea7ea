import type { Limits, Settings } from '../../common/settings';
import type { ReadLimits } from './read-options';

const MiB = 2 ** 20;

/** The most that one DuckDB may hold: half of what the server, the embedded store and a process at rest leave of the budget. */
export const databaseShareOf = ({ memoryBytes }: Limits): number =>
  Math.max(96 * MiB, (memoryBytes - 320 * MiB) / 2);

/** DuckDB gets a part of a job's memory: its own count leaves out some buffers, and Node needs room beside it. */
export function readLimitsOf({ limits }: Settings): ReadLimits {
  const memoryBytes = Math.min(limits.jobMemoryBytes / 2, databaseShareOf(limits), 4 * 2 ** 30);
  return { unpackedBytes: limits.unpackedBytes, columns: limits.columns, memoryBytes };
}
