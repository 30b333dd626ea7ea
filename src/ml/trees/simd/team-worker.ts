import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { instantiateTraining, type SharedKernels, type TrainingKernels } from '../kernels/kernels';
import { TaskBoard } from './task-board';

export interface TeamWorkerData {
  thread: number;
  threads: number;
  board: SharedArrayBuffer;
}

const { thread, threads, board } = workerData as TeamWorkerData;
const instances: TrainingKernels[] = [];

// Each heap is posted before its first task, in the order of their numbers.
new TaskBoard(threads, board).serve(thread, (heap) => {
  while (instances.length <= heap)
    instances.push(instantiateTraining(receiveMessageOnPort(parentPort!)!.message as SharedKernels));
  return instances[heap];
});
