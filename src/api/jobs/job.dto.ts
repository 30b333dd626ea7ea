import { z } from 'zod';
import { flagSchema } from '../http/inputs';
import { problemSchema, toProblem } from '../http/problems';
import type { Answer } from '../http/route';
import { jobSchema, type Job } from '../../jobs/queue/job';

export const jobDtoSchema = jobSchema.extend({ error: problemSchema.optional() }).meta({ id: 'Job' });
export type JobDto = z.infer<typeof jobDtoSchema>;

export function toJobDto({ error, ...job }: Job): JobDto {
  return { ...job, error: error && toProblem(error) };
}

export const jobPathSchema = z.object({
  id: z
    .string()
    .regex(/^[\w.-]{1,64}$/, "must be a job's id")
    .describe("A job's id, or `latest`.")
    .meta({ example: 'latest' }),
});
export type JobPath = z.infer<typeof jobPathSchema>;

export const jobQuerySchema = z.object({
  wait: flagSchema
    .optional()
    .describe("Answer when the job has ended: 200 with its result, or the failure's own status.")
    .meta({ example: true }),
});
export type JobQuery = z.infer<typeof jobQuerySchema>;

/** What a route that starts a job answers. */
export function jobAnswers(id: string, result: z.ZodType): Record<number, Answer> {
  const content = jobDtoSchema.extend({ result: result.optional() }).meta({ id });
  const headers = { Location: "The job's address." };
  return {
    200: { description: 'With `wait=true`: the job has succeeded.', content, headers },
    202: { description: 'The job has been accepted.', content, headers },
  };
}

/** The ways in which a job that is waited for can fail. */
export const jobErrors = [404, 409, 413, 415, 422, 500] as const;
