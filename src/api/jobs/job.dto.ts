import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Matches } from 'class-validator';
import { z } from 'zod';
import { jobSchema, type Job } from '../../jobs/queue/job';
import { problemSchema, toProblem } from '../http/problems';
import { IsFlag, MayBeOmitted } from '../validation/decorators';

export const jobDtoSchema = jobSchema.extend({ error: problemSchema.optional() }).meta({ id: 'Job' });
export type JobDto = z.infer<typeof jobDtoSchema>;

export function toJobDto({ error, ...job }: Job): JobDto {
  return { ...job, error: error && toProblem(error) };
}

const idPattern = /^[\w.-]{1,64}$/;

export class JobPath {
  @ApiProperty({ description: "A job's id, or `latest`.", pattern: idPattern.source, example: 'latest' })
  @Matches(idPattern, { message: "must be a job's id" })
  id!: string;
}

export class WaitQuery {
  @ApiPropertyOptional({
    description: "Answer when the job has ended: 200 with its result, or the failure's own status.",
    example: true,
  })
  @MayBeOmitted()
  @IsFlag()
  wait?: boolean;
}
