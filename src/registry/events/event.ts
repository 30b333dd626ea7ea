import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';

export const eventTypes = [
  'tipjar.version.created',
  'tipjar.version.deleted',
  'tipjar.model.deleted',
  'tipjar.alias.moved',
  'tipjar.alias.deleted',
  'tipjar.job.failed',
  'tipjar.automation.set',
  'tipjar.automation.deleted',
  'tipjar.automation.ran',
  'tipjar.performance.worse',
  'tipjar.performance.recovered',
  'tipjar.drift.detected',
  'tipjar.drift.ended',
] as const;
export type EventType = (typeof eventTypes)[number];

export const eventSchema = z
  .object({
    specversion: z.literal('1.0'),
    id: z.string(),
    source: z.string().describe('The storage account and container.'),
    type: z.enum(eventTypes),
    subject: nameSchema.optional().describe('The model.'),
    time: z.iso.datetime(),
    datacontenttype: z.literal('application/json'),
    data: z
      .looseObject({
        actor: z.string().describe("Who acted: a key's name, a token's user, or tipjar itself."),
        reason: z.string().optional(),
        model: nameSchema.optional(),
        version: stampSchema.optional(),
        job: z.string().optional(),
      })
      .describe('Each type has further fields.'),
  })
  .meta({ id: 'Event', description: 'A CloudEvent.' });
export type CloudEvent = z.infer<typeof eventSchema>;

export interface EventDraft extends Pick<CloudEvent, 'type' | 'data'> {
  /** By default now. */
  time?: string;
  /** Drafts of one type, model, time and key are one event, so a step that is repeated records it once. */
  key?: string;
}

export const storedEventSchema = z.object({ formatVersion: z.literal(1), event: eventSchema });
