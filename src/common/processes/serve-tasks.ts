import { messageOf, TipjarError } from '../errors';
import type { Reply, TaskMessage } from './task-messages';

const WATCH_MILLISECONDS = 20;

/** `process.exit` would wait for DuckDB's threads to finish their work. */
function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

/** The child's side of a `TaskRunner`: answers each task with `handle`, and ends with its parent. */
export function serveTasks<Task, Result>(handle: (task: Task) => Promise<Result>): void {
  const atRest = process.memoryUsage.rss();
  const used = (): number => process.memoryUsage.rss() - atRest;
  const reply = (message: Reply<Result>, then = (): void => {}): unknown => process.send?.(message, then);

  async function answer({ task, memoryBytes }: TaskMessage<Task>): Promise<void> {
    // DuckDB's own limit covers its buffers only: one long string or list goes straight past it.
    const watch = setInterval(() => {
      if (used() > memoryBytes) reply({ outcome: 'out-of-memory' }, die);
    }, WATCH_MILLISECONDS);
    const spent = (): boolean => used() > memoryBytes / 4;
    try {
      reply({ outcome: 'done', result: await handle(task), spent: spent() });
    } catch (error) {
      const message = messageOf(error);
      const { kind, errors } =
        error instanceof TipjarError ? error : { kind: 'internal' as const, errors: undefined };
      if (message.startsWith('Out of Memory Error')) reply({ outcome: 'out-of-memory' });
      else reply({ outcome: 'failed', kind, message, errors, spent: spent() });
    } finally {
      clearInterval(watch);
    }
  }

  process.on('message', (message: TaskMessage<Task>) => void answer(message));
  process.on('disconnect', die);
}
