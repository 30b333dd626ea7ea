import { randomUUID } from 'node:crypto';
import type { StreamableFile } from '@nestjs/common';
import type { Page } from '../../common/page';
import { oneAtATime } from '../../common/time-slices';
import { jsonStreamOf } from './pieces';

/** JSON that goes into an answer as it is, since parsing and writing megabytes would hold up other requests. */
export class RawJson {
  constructor(readonly pieces: Buffer[]) {}
}

/** As `JSON.stringify`, with each `RawJson` in its place. `JSON.rawJSON` takes no arrays, and Node 20 lacks it. */
export function stringifyWithRaw(value: object): Buffer[] {
  const mark = randomUUID();
  const raws: RawJson[] = [];
  const text = JSON.stringify(value, (_key, part: unknown) => {
    if (!(part instanceof RawJson)) return part;
    raws.push(part);
    return mark;
  });
  return text.split(`"${mark}"`).flatMap((part, i) => [Buffer.from(part), ...(raws[i]?.pieces ?? [])]);
}

/** What a controller returns for a value that may hold `RawJson`. */
export const sendJson = (value: object): StreamableFile => jsonStreamOf(stringifyWithRaw(value));

/** As `sendJson`, for a page whose items may each be large. */
export async function sendPage({ items, next }: Page<object>): Promise<StreamableFile> {
  const written: RawJson[] = [];
  for await (const item of oneAtATime(items)) written.push(new RawJson(stringifyWithRaw(item)));
  return sendJson({ items: written, next });
}
