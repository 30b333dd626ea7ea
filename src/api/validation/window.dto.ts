import { ApiPropertyOptional } from '@nestjs/swagger';
import { MayBeOmitted, Satisfies } from './decorators';

const TIME_RULE = 'must be a date or a time, such as 2026-12-21 or 2026-12-21T11:00:00Z';
const isTime = (value: unknown): boolean =>
  typeof value === 'string' &&
  /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(value) &&
  !Number.isNaN(Date.parse(value));

/** Chooses logged rows by the time of their prediction. */
export class WindowQuery {
  @ApiPropertyOptional({ description: 'Only predictions from this UTC date or this time on.' })
  @MayBeOmitted()
  @Satisfies(isTime, TIME_RULE)
  from?: string;

  @ApiPropertyOptional({ description: 'Only predictions before this UTC date or this time.' })
  @MayBeOmitted()
  @Satisfies(isTime, TIME_RULE)
  to?: string;
}
