import { rm } from 'node:fs/promises';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { batchTaskLimits, MAX_BURST_BYTES, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import { JobQueue } from '../../jobs/queue/job-queue';
import { SETTINGS } from '../core/tokens';
import { discardBody, type ReceivedBody } from '../http/body-file';
import type { Caller } from '../http/caller';
import { jsonStreamOf } from '../http/pieces';
import { RequestBody } from '../http/request-body';
import { PredictionLogService } from '../log/prediction-log.service';
import { LoadedVersion } from '../models/loaded-version';
import { ServedModels } from '../models/served-models';
import { versionsOfServing, type Serving } from '../models/serving';
import type { BatchResult, BatchTask } from './batch-process';
import { OverBudget, type Answer, type Environment, type RowsRequest } from './request';
import { answerRequest } from './routes';

/** Bodies up to these sizes are read on the serving thread, and rows that take up to this many nanoseconds are scored there. */
const MAX_JSON_BYTES = 2 ** 18;
const MAX_TEXT_BYTES = 2 ** 14;
const BUDGET = 8e6;

/** A small archive or Parquet file can stand for any number of rows. Text has none of these bytes. */
// eslint-disable-next-line no-control-regex
const binaryByte = /[\x00-\x08]/;

export interface ModelRef {
  name: string;
  ref?: string;
}

/** An answer from the serving thread, or the pieces of a body from a child process. */
export type Answered = Answer | { pieces: Buffer[]; jsonLength?: number };

function isSmall(body: Buffer, { route, isJson, contentEncoding }: RowsRequest): boolean {
  if (route === 'infer' ? contentEncoding === 'identity' : isJson) return body.length <= MAX_JSON_BYTES;
  return route !== 'infer' && body.length <= MAX_TEXT_BYTES && !binaryByte.test(body.toString('latin1'));
}

/**
 * Answers every route that predicts. A small request is answered at once. Any other goes to a child process, which is
 * stopped if its caller leaves, so that no request holds the serving thread for more than a few milliseconds.
 */
@Injectable()
export class PredictionsService implements OnApplicationShutdown {
  private readonly runner: TaskRunner<BatchTask, BatchResult>;
  private readonly here: Environment;

  constructor(
    private readonly served: ServedModels,
    private readonly queue: JobQueue,
    log: PredictionLogService,
    @Inject(SETTINGS) { limits, predictionLog }: Settings,
  ) {
    this.runner = new TaskRunner(
      builtFile('api', 'predictions', 'batch-process.js'),
      batchTaskLimits(limits),
    );
    this.here = {
      limits,
      budget: BUDGET,
      log: predictionLog.enabled ? log : undefined,
      defer: (work) => void setImmediate(() => void work()),
      newFolder: () => queue.newUploadFolder(),
    };
  }

  async answer(
    models: ModelRef[],
    { route, options, jsonLength }: Pick<RowsRequest, 'route' | 'options' | 'jsonLength'>,
    body: RequestBody,
    caller: Caller,
  ): Promise<Answered> {
    if (body.contentLength > MAX_BURST_BYTES) this.runner.requireCapacity();
    const { isJson, contentType, contentEncoding } = body;
    const request = { route, options, jsonLength, isJson, contentType, contentEncoding };
    const received = await body.rows(this.here.newFolder);
    const servings: Serving[] = [];
    try {
      for (const { name, ref } of models)
        servings.push(this.served.find(name, ref) ?? (await this.served.require(name, ref)));
      try {
        if (Buffer.isBuffer(received) && isSmall(received, request))
          return await answerRequest(received, request, servings, this.here);
      } catch (error) {
        if (!(error instanceof OverBudget)) throw error;
      }
      return await this.answerElsewhere(received, request, servings, caller.signal);
    } finally {
      if (!Buffer.isBuffer(received)) await discardBody(received);
    }
  }

  onApplicationShutdown(): void {
    this.runner.close();
  }

  private async answerElsewhere(
    body: ReceivedBody,
    request: RowsRequest,
    servings: Serving[],
    signal: AbortSignal,
  ): Promise<Answered> {
    const { limits, log } = this.here;
    const versions = servings.flatMap(versionsOfServing);
    // A manifest of format 1 or 2 can hold megabytes of coefficients, which no answer needs.
    const describe = ({ manifest, cost }: LoadedVersion) => ({
      manifest: { ...manifest, coefficients: undefined },
      cost,
    });
    const described = servings.map(({ primary, rollout }) => ({
      primary: describe(primary),
      rollout: rollout && {
        candidate: describe(rollout.candidate),
        mode: rollout.mode,
        share: rollout.share,
      },
    }));
    const inputs = new Map<string, ReceivedBody>([
      ['body', body],
      ...versions.map(({ manifest, bytes }) => [manifest.files['model.json'].sha256, bytes] as const),
    ]);
    const pieces: Buffer[] = [];
    const isFile = request.route !== 'infer' && !request.isJson;
    const scratch = isFile ? await this.queue.newUploadFolder() : '';
    const task = {
      request: { ...request, options: { ...request.options } },
      servings: described,
      limits,
      scratch,
      sampleRate: log?.sampleRate,
    };
    const { jsonLength, traffic, agreements, logged } = await this.runner
      .run(task, signal, {
        heldBytes: body.length,
        input: (name) => inputs.get(name)!,
        output: (piece) => pieces.push(piece),
      })
      .finally(() => (isFile ? rm(scratch, { recursive: true, force: true }) : undefined));
    versions.forEach((version, i) => version.addTraffic(traffic[i]));
    agreements.forEach((sums, i) => sums && servings[i].rollout?.agreement.merge(sums));
    for (const [i, lines] of pieces.splice(pieces.length - logged.length).entries()) {
      log?.add(versions[logged[i].version], lines.toString(), logged[i].rows);
      await yieldToEventLoop();
    }
    return { pieces, jsonLength };
  }
}

/** What a controller returns for an answer in JSON. */
export function asJsonResponse(answer: Answered): unknown {
  if ('json' in answer) return answer.json;
  return jsonStreamOf('pieces' in answer ? answer.pieces : [answer.body]);
}
