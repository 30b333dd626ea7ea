import type { Settings } from '../../common/settings';
import type { ReadLimits } from './read-options';

/** DuckDB gets a part of a job's memory: its own count leaves out some buffers, and Node needs room beside it. */
export function readLimitsOf({ limits }: Settings): ReadLimits {
  const memoryBytes = Math.min(limits.jobMemoryBytes / 2, 4 * 2 ** 30);
  return { unpackedBytes: limits.unpackedBytes, columns: limits.columns, memoryBytes };
}
