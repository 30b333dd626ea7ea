import { Inject, Injectable } from '@nestjs/common';
import type { Logger } from 'pino';
import { NotFound } from '../../common/errors';
import { toStamp } from '../../common/names';
import type { Settings } from '../../common/settings';
import { logFailure } from '../../jobs/queue/instance';
import { logKinds, LogStore, type LogFile, type LogKind } from '../../registry/logs/log-store';
import { Registry } from '../../registry/models/registry';
import { LOGGER, SETTINGS } from '../core/tokens';
import { LogTasksService } from './log-tasks.service';

const DAY_MS = 86_400_000;
/** A stamp's start that names its hour. */
const HOUR_LENGTH = '20261221T11'.length;

/** Removes the files of the log that are past their retention or whose model has gone, and merges each hour's into one. */
@Injectable()
export class LogSweeperService {
  constructor(
    private readonly logs: LogStore,
    private readonly registry: Registry,
    private readonly tasks: LogTasksService,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
  ) {}

  /** `settled` is a time before which no replica still writes. */
  async sweep(settled: Date): Promise<void> {
    const { enabled, retentionDays } = this.settings.predictionLog;
    const [expired, lastHour] = [
      toStamp(Date.now() - retentionDays * DAY_MS),
      toStamp(settled.getTime()).slice(0, HOUR_LENGTH),
    ];
    const merges: (() => Promise<void>)[] = [];
    for (const kind of logKinds) {
      const files = await this.logs.list(kind);
      if (files.length === 0) continue;
      const models = new Set(await this.registry.names());
      const hours = new Map<string, LogFile[]>();
      for (const file of files) {
        const key = `${file.model} ${file.stamp.slice(0, HOUR_LENGTH)}`;
        if (file.stamp < expired || !models.has(file.model)) await this.logs.remove([file]);
        else if (file.stamp < lastHour) (hours.get(key) ?? hours.set(key, []).get(key)!).push(file);
      }
      for (const parts of hours.values()) merges.push(() => this.merge(kind, parts));
    }
    // After retention, and each by itself, so that one damaged file stops nothing else.
    for (const merge of enabled ? merges : [])
      await merge().catch(logFailure(this.log, 'merge an hour of the log'));
  }

  /** A row that is in two files for a while counts once, as does a prediction that a caller repeated. */
  private async merge(kind: LogKind, parts: LogFile[]): Promise<void> {
    if (parts.length < 2) return;
    const { model, stamp } = parts.at(-1)!;
    const paths = await this.logs.download(parts).catch((error: unknown) => {
      // Another replica was first.
      if (!(error instanceof NotFound)) throw error;
    });
    if (!paths) return;
    const merged = new Set(
      await this.tasks.write(this.logs.newName(kind, model, stamp), { kind: 'merge', paths }),
    );
    if (merged.size > 1) await this.logs.remove(parts.filter((_, i) => merged.has(paths[i])));
    await this.merge(
      kind,
      parts.filter((_, i) => !merged.has(paths[i])),
    );
  }
}
