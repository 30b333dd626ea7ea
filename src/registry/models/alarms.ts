import { z } from 'zod';
import { SYSTEM_ACTOR } from '../../common/attribution';
import { undefinedIfCorrupt } from '../../common/errors';
import type { Settings } from '../../common/settings';
import type { LiveCheck } from '../../ml/monitoring/live-status';
import type { DriftReport } from '../../model/drift-report';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument, updateDocument } from '../../storage/documents';
import { eventSchema } from '../events/event';
import { EventLog } from '../events/event-log';
import { ALARMS_FILE, blobOf, type VersionName } from './version-files';

const alarmSchema = z.object({
  /** The checks or columns that raised it. Empty while it is off. */
  causes: z.array(z.string()),
  /** The event of its last change, until that has been recorded. */
  pending: eventSchema.pick({ type: true, time: true, data: true }).optional(),
});
type Alarm = z.infer<typeof alarmSchema>;

const storedAlarmsSchema = z.object({
  formatVersion: z.literal(1),
  alarms: z.record(z.string(), alarmSchema),
});

const eventTypes = {
  performance: { on: 'tipjar.performance.worse', off: 'tipjar.performance.recovered' },
  drift: { on: 'tipjar.drift.detected', off: 'tipjar.drift.ended' },
} as const;

export const raisedAlarmSchema = z.object({
  kind: z.enum(['performance', 'drift']),
  traffic: z.enum(['online', 'batch']),
  causes: z.array(z.string()).describe('The checks or columns that raised it.'),
});
type RaisedAlarm = z.infer<typeof raisedAlarmSchema>;
type Traffic = RaisedAlarm['traffic'];

/** A version's alarms. Each gives one event when it turns on and one when it turns off, whoever notices and however often. */
export class Alarms {
  private readonly store: BlobStore;
  private readonly events: EventLog;

  constructor(resources: { store: BlobStore; settings: Settings }) {
    this.store = resources.store;
    this.events = new EventLog(resources);
  }

  judgePerformance(
    version: VersionName,
    traffic: Traffic,
    checks: LiveCheck[],
    details: object = {},
  ): Promise<void> {
    const failed = checks.filter(({ status }) => status === 'worse').map(({ check }) => check);
    return this.set(version, 'performance', traffic, () => failed, {
      ...details,
      checks,
      reason: failed.length > 0 ? `It is worse than tested by: ${failed.join(', ')}.` : undefined,
    });
  }

  /** It ends only when what drifted is stable again, so that an index near the limit does not give an event each time. */
  async judgeDrift(
    version: VersionName,
    traffic: Traffic,
    { features, prediction }: DriftReport,
  ): Promise<void> {
    if (prediction.status === 'too-few-rows') return;
    const all = [...features, prediction];
    const causes = (before: string[]): string[] =>
      all
        .filter(
          ({ name, status }) => status === 'drifted' || (status === 'moderate' && before.includes(name)),
        )
        .map(({ name }) => name);
    const drifted = causes([]);
    await this.set(version, 'drift', traffic, causes, {
      drifted,
      reason: drifted.length > 0 ? `These have drifted: ${drifted.slice(0, 10).join(', ')}.` : undefined,
    });
  }

  async raised(version: VersionName): Promise<RaisedAlarm[]> {
    return Object.entries((await this.read(version))?.value.alarms ?? {})
      .filter(([, { causes }]) => causes.length > 0)
      .map(([key, { causes }]) => {
        const [kind, traffic] = key.split(' ');
        return raisedAlarmSchema.parse({ kind, traffic, causes });
      });
  }

  async isWorse(version: VersionName, traffic: Traffic): Promise<boolean> {
    return ((await this.read(version))?.value.alarms[`performance ${traffic}`]?.causes.length ?? 0) > 0;
  }

  private read(version: VersionName) {
    return readDocument(this.store, blobOf(version, ALARMS_FILE), storedAlarmsSchema).catch(
      undefinedIfCorrupt,
    );
  }

  private async set(
    { model, version }: VersionName,
    kind: keyof typeof eventTypes,
    traffic: Traffic,
    causesAfter: (before: string[]) => string[],
    details: object,
  ): Promise<void> {
    const key = `${kind} ${traffic}`;
    const judge = (alarm: Alarm): Alarm => {
      const causes = causesAfter(alarm.causes);
      if (alarm.pending || causes.length > 0 === alarm.causes.length > 0) return alarm;
      const data = { actor: SYSTEM_ACTOR, model, version, traffic, ...details };
      const type = eventTypes[kind][causes.length > 0 ? 'on' : 'off'];
      return { causes, pending: { type, time: new Date().toISOString(), data } };
    };
    const change = async (next: (alarm: Alarm) => Alarm): Promise<Alarm | undefined> => {
      const name = blobOf({ model, version }, ALARMS_FILE);
      const { value } = await updateDocument(this.store, name, storedAlarmsSchema, (stored) => {
        const before = stored?.alarms[key] ?? { causes: [] };
        const after = next(before);
        if (stored && after === before) return stored;
        return { formatVersion: 1 as const, alarms: { ...stored?.alarms, [key]: after } };
      });
      return value.alarms[key];
    };
    let pending = (await change(judge))?.pending;
    if (!pending) return;
    await this.events.append({ ...pending, key: `${version} ${traffic}` });
    const { time } = pending;
    // The event may have been one that a killed process left, and then this reading is still to be judged.
    pending = (await change((now) => (now.pending?.time === time ? judge({ causes: now.causes }) : now)))
      ?.pending;
    if (pending) await this.set({ model, version }, kind, traffic, causesAfter, details);
  }
}
