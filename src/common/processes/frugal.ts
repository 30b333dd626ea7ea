import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MiB = 2 ** 20;

/** Within a small budget, a child process trades some speed for memory: V8 collects sooner, and glibc gives back what is freed. */
export function frugalOptions(budgetBytes: number): { execArgv: string[]; env: Record<string, string> } {
  if (budgetBytes >= 2048 * MiB) return { execArgv: [], env: {} };
  return {
    execArgv: ['--max-semi-space-size=2', '--initial-old-space-size=16'],
    env: {
      MALLOC_ARENA_MAX: '1',
      MALLOC_MMAP_THRESHOLD_: String(MiB / 16),
      MALLOC_TRIM_THRESHOLD_: String(MiB),
    },
  };
}

/** Keeps this process's young heap at its size, which under load would grow by some 40 MiB. */
export function stopYoungHeapGrowing(budgetBytes: number): void {
  if (budgetBytes < 768 * MiB) setFlagsFromString('--semi-space-growth-factor=1');
}

let collect: NodeJS.GCFunction | undefined;
let leastBufferBytes = Infinity;

/** A socket's chunks take little of V8's heap, so it would let some 64 MiB of them pile up before it collected any. */
export function collectBuffers(): void {
  const bytes = process.memoryUsage().arrayBuffers;
  leastBufferBytes = Math.min(leastBufferBytes, bytes);
  if (bytes < leastBufferBytes + 4 * MiB) return;
  if (!collect) setFlagsFromString('--expose-gc');
  (collect ??= runInNewContext('gc') as NodeJS.GCFunction)({ type: 'minor' });
  leastBufferBytes = process.memoryUsage().arrayBuffers;
}
