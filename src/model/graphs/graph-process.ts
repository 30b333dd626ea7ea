// Runs one ONNX graph. No other file loads ONNX Runtime.
import { Worker } from 'node:worker_threads';
import type { InferenceSession, Tensor } from 'onnxruntime-node';
import { messageOf, Unprocessable } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import { serveTasks } from '../../common/processes/serve-tasks';
import type { Graph, GraphRow, RowOutputs } from './graph';
import { runnableFile } from './runnable-file';

/** Its input `onnx` is the file, which the process asks for once. */
export interface GraphTask extends Pick<Graph, 'inputs' | 'rowByRow'> {
  /** The same in every task of a process. */
  outputs: string[];
  rows: GraphRow[];
  memoryBytes: number;
}

let runtime: typeof import('onnxruntime-node');
let session: InferenceSession | undefined;

/** Without the places in ONNX Runtime's source. */
const reasonOf = (error: unknown): string =>
  messageOf(error)
    .replace(/\S+\.(cc|h):\d+ (.*?\)( const)? )?/g, '')
    .slice(0, 500)
    .replace(/[.\s]*$/, '');

async function openSession(file: Buffer, { outputs, memoryBytes }: GraphTask): Promise<InferenceSession> {
  const workerData = { parent: process.ppid, memoryBytes: process.memoryUsage.rss() + memoryBytes };
  new Worker(builtFile('common', 'processes', 'watchdog.js'), { workerData }).unref();
  const model = runnableFile(file, outputs);
  process.env.ORT_DISABLE_TELEMETRY = '1';
  try {
    runtime = await import('onnxruntime-node');
    return await runtime.InferenceSession.create(model, {
      executionProviders: ['cpu'],
      intraOpNumThreads: 1,
      // An arena would keep the memory of the largest batch.
      enableCpuMemArena: false,
      logSeverityLevel: 4,
      extra: { session: { load_model_format: 'ONNX' } },
    });
  } catch (error) {
    throw new Unprocessable(`ONNX Runtime cannot load the model: ${reasonOf(error)}.`);
  }
}

function feedsOf(inputs: Graph['inputs'], rows: GraphRow[]): Record<string, Tensor> {
  let first = 0;
  return Object.fromEntries(
    inputs.map(({ name, type, width }) => {
      const [start, end] = [first, (first += width ?? 1)];
      const values: GraphRow = [];
      for (const row of rows) for (let f = start; f < end; f++) values.push(row[f]);
      const shape = width ? [rows.length, width] : [rows.length];
      return [name, new runtime.Tensor(type, values as number[], shape)];
    }),
  );
}

function valuesByRow(name: string, { data, type }: Tensor, rows: number): (number | string)[][] {
  const width = data.length / rows;
  if (!Number.isInteger(width) || type === 'float16')
    throw new Error(`"${name}" has no readable value for each row`);
  const all = Array.from(data as ArrayLike<number | bigint | string>, (value) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  return Array.from({ length: rows }, (_, row) => all.slice(row * width, (row + 1) * width));
}

/** Rows that fail together are halved, until only those at fault fail. */
async function run(task: GraphTask, rows: GraphRow[]): Promise<RowOutputs[]> {
  try {
    if (rows.length === 1 || !task.rowByRow) {
      const tensors = await session!.run(feedsOf(task.inputs, rows));
      const outputs = task.outputs.map((name) => valuesByRow(name, tensors[name], rows.length));
      return rows.map((_, row) => outputs.map((output) => output[row]));
    }
  } catch (error) {
    if (rows.length === 1) return [reasonOf(error)];
  }
  const half = rows.length >> 1;
  return [...(await run(task, rows.slice(0, half))), ...(await run(task, rows.slice(half)))];
}

serveTasks(
  async (task: GraphTask, io): Promise<RowOutputs[]> => {
    session ??= await openSession(await io.read('onnx'), task);
    return run(task, task.rows);
  },
  { keepsState: true },
);
