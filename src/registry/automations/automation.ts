import { Cron } from 'croner';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { promotionRules } from '../models/alias-book';

export const retrainTriggers = ['new-data', 'worse'] as const;

/** What a user has asked for. `SetAutomationDto` says what each field means. */
export const automationSettingsSchema = z.object({
  watch: z.string(),
  cron: z.string(),
  score: z.boolean(),
  format: z.enum(['csv', 'parquet']).optional(),
  read: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  retrain: z
    .object({
      when: z.enum(retrainTriggers),
      promote: z.enum(promotionRules),
      window: z.string().optional(),
      windowColumn: z.string().optional(),
    })
    .optional(),
  keepVersions: z.int().optional(),
});

export const automationSchema = z
  .object({
    model: nameSchema,
    ...automationSettingsSchema.shape,
    updatedAt: z.iso.datetime(),
    actor: z.string().describe('Who last set it.'),
    checkedAt: z.iso.datetime().optional().describe('When the schedule last looked for new files.'),
    nextRunAt: z.iso.datetime().optional(),
    lastRun: z.string().optional().describe("The id of its latest run, and of that run's job."),
    files: z.object({ handled: z.int(), failed: z.int() }),
  })
  .meta({ id: 'Automation' });
export type Automation = z.infer<typeof automationSchema>;

const sourceSchema = z.object({
  dataset: nameSchema,
  digest: z.string(),
  /** Absent for the dataset of the champion that the automation began with, which is not its own. */
  blob: z.string().optional(),
  addedAt: z.iso.datetime(),
});
export type Source = z.infer<typeof sourceSchema>;

/** The settings, and what has been done under them. Deleting the automation removes only the settings. */
export const storedAutomationSchema = z.object({
  formatVersion: z.literal(1),
  model: nameSchema,
  /** Tells it from the automation of an earlier model with the same name. */
  id: z.string(),
  settings: automationSettingsSchema.optional(),
  updatedAt: z.iso.datetime(),
  actor: z.string(),
  checkedAt: z.iso.datetime().optional(),
  /** The job that the schedule last submitted, which may still be waiting for a worker. */
  scheduled: z.string().optional(),
  /** The job that may change the fields below, until it ends. */
  run: z.string().optional(),
  /** The keys of the files that are done. */
  handled: z.array(z.string()),
  /** By a file's key. A failure that is not `final` is tried again. */
  failures: z.record(z.string(), z.object({ tries: z.int(), final: z.boolean(), scored: z.boolean() })),
  /** The labelled rows that a training may use, oldest first. */
  sources: z.array(sourceSchema).optional(),
  /** Present while there are labelled rows that no training has used. */
  untrained: z
    .object({
      tries: z.int(),
      /** The champion that did worse than tested on some of them. */
      worse: stampSchema.optional(),
      /** The run that has begun to train on them. */
      run: z.string().optional(),
    })
    .optional(),
  /** The datasets that it has made and no longer reads. Each goes once no version names it. */
  spent: z.array(z.object({ dataset: nameSchema, version: stampSchema.optional() })),
});
export type StoredAutomation = z.infer<typeof storedAutomationSchema>;

/** The schedule's first time after `after`, if it has one. Throws if the pattern cannot be read. */
export function nextTime(cron: string, after: Date): Date | undefined {
  return new Cron(cron, { utcOffset: 0, sloppyRanges: true }).nextRun(after) ?? undefined;
}

/** In the past if a run was missed. */
export function nextRunOf({ settings, checkedAt, updatedAt }: StoredAutomation): Date | undefined {
  return (
    settings && nextTime(settings.cron, new Date(checkedAt && checkedAt > updatedAt ? checkedAt : updatedAt))
  );
}
