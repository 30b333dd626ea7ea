import type { ErrorKind, FieldError } from '../errors';

export interface TaskMessage<Task> {
  task: Task;
  memoryBytes: number;
}

/** `spent` asks the pool to retire the process, which holds too much memory to give the next task its share. */
export type Reply<Result> =
  | { outcome: 'done'; result: Result; spent: boolean }
  | { outcome: 'failed'; kind: ErrorKind; message: string; errors?: FieldError[]; spent: boolean }
  | { outcome: 'out-of-memory' };
