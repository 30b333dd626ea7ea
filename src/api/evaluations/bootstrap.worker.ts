import { parentPort, workerData } from 'node:worker_threads';
import { bootstrapDifference } from '../../ml/metrics';

parentPort?.postMessage(bootstrapDifference(...(workerData as Parameters<typeof bootstrapDifference>)));
