import { Busy, Unprocessable } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import { TaskRunner } from '../../common/processes/task-runner';
import type { Limits } from '../../common/settings';
import { runInSlices } from '../../common/time-slices';
import { type Graph, type GraphRow, joinPieces, type RowOutputs } from './graph';
import type { GraphTask } from './graph-process';

export type GraphLimits = Pick<Limits, 'graphSeconds' | 'graphMemoryBytes'>;

const MAX_WAITING_CALLS = 1024;
/** A batch is sized to take about this long, so that many quick rows never add up to the time limit. */
const BATCH_MILLISECONDS = 100;
/** Sending more would hold the serving thread. */
const MAX_BATCH_VALUES = 2 ** 14;

interface Call {
  rows: GraphRow[];
  results: RowOutputs[];
  deadline: number;
  resolve(results: RowOutputs[]): void;
  reject(error: unknown): void;
}

const never = new AbortController().signal;
const running = new Set<TaskRunner<GraphTask, RowOutputs[]>>();

/** For a service that is stopping. Otherwise a graph's process ends when it has been idle for a while. */
export function closeGraphProcesses(): void {
  for (const runner of running) runner.close();
}

/** Runs a graph in a process of its own. Rows that arrive while it works go to it together. */
export class GraphRunner {
  private readonly runner: TaskRunner<GraphTask, RowOutputs[]>;
  private readonly tooSlow: string;
  private waiting: Call[] = [];
  private isBusy = false;
  private batchRows = 1;
  private file?: Buffer;

  constructor(
    private readonly graph: Pick<Graph, 'onnx' | 'inputs' | 'rowByRow'>,
    private readonly outputs: string[],
    private readonly limits: GraphLimits,
  ) {
    const { graphSeconds: seconds, graphMemoryBytes: memoryBytes } = limits;
    this.tooSlow = `The ONNX graph took more than ${seconds} s and was stopped. Send fewer rows, or raise TIPJAR_MAX_GRAPH_SECONDS.`;
    this.runner = new TaskRunner(builtFile('model', 'graphs', 'graph-process.js'), {
      concurrency: 1,
      waiting: 1,
      seconds,
      memoryBytes,
      isModel: true,
      tooMany: '',
      tooSlow: this.tooSlow,
      tooLarge: `The ONNX graph crashed, or needed more than ${Math.round(memoryBytes / 2 ** 20)} MiB of memory (TIPJAR_MAX_GRAPH_MEMORY), and was stopped.`,
    });
  }

  /** Rows that have not been sent by `deadline`, a time as `Date.now` gives it, fail the call. */
  run(rows: GraphRow[], deadline = Infinity): Promise<RowOutputs[]> {
    if (rows.length === 0) return Promise.resolve([]);
    if (this.waiting.length >= MAX_WAITING_CALLS)
      return Promise.reject(
        new Busy('Too many requests are waiting for this ONNX model. Try again shortly.'),
      );
    return new Promise((resolve, reject) => {
      this.waiting.push({ rows, results: [], deadline, resolve, reject });
      if (!this.isBusy) void this.drain();
    });
  }

  close(): void {
    this.runner.close();
  }

  private async drain(): Promise<void> {
    this.isBusy = true;
    while (this.waiting.length > 0) await this.runBatch();
    this.isBusy = false;
  }

  /** A call that has rows left goes to the back, so that a long one holds up no short one. */
  private async runBatch(): Promise<void> {
    const parts: { call: Call; rows: GraphRow[] }[] = [];
    for (let room = this.batchRows; room > 0 && this.waiting.length > 0;) {
      const call = this.waiting.shift()!;
      if (Date.now() > call.deadline) {
        call.reject(new Unprocessable(this.tooSlow));
        continue;
      }
      const rows = call.rows.slice(call.results.length, call.results.length + room);
      parts.push({ call, rows });
      room -= rows.length;
    }
    if (parts.length === 0) return;
    try {
      const results = await this.send(parts.flatMap(({ rows }) => rows));
      for (const { call, rows } of parts) {
        if (call.results.push(...results.splice(0, rows.length)) < call.rows.length) this.waiting.push(call);
        else call.resolve(call.results);
      }
    } catch (error) {
      this.batchRows = 1;
      for (const { call } of parts) call.reject(error);
    }
  }

  private async send(rows: GraphRow[]): Promise<RowOutputs[]> {
    const { graph, outputs, runner } = this;
    const file = (this.file ??= await runInSlices(joinPieces(graph.onnx)));
    const task = {
      inputs: graph.inputs,
      rowByRow: graph.rowByRow,
      outputs,
      rows,
      memoryBytes: this.limits.graphMemoryBytes,
    };
    const started = performance.now();
    const results = await runner.run(task, never, { input: () => file });
    const affordable = (rows.length * BATCH_MILLISECONDS) / (performance.now() - started);
    this.batchRows = Math.ceil(Math.min(affordable, MAX_BATCH_VALUES / rows[0].length));
    if (!running.has(runner)) {
      for (const other of running) if (other.processIds.length === 0) running.delete(other);
      running.add(runner);
    }
    return results;
  }
}
