import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';

const lineEnd = /\r\n?|\n/g;

/** Whether the start and the end of a text, each cut off anywhere, show more than one kind of line end. */
export function hasMixedLineEnds(head: string, ending: string): boolean {
  return new Set(`${head.replace(/\r$/, '')} ${ending.replace(/^\n/, '')}`.match(lineEnd)).size > 1;
}

/** The file as Latin-1, which keeps every byte, with each line end as a line feed. */
async function* withLineFeeds(path: string): AsyncIterable<string> {
  let followsReturn = false;
  for await (const chunk of createReadStream(path, 'latin1') as AsyncIterable<string>) {
    yield (followsReturn ? chunk.replace(/^\n/, '') : chunk).replace(/\r\n?/g, '\n');
    followsReturn = chunk.endsWith('\r');
  }
}

/**
 * Copies a file into `folder` with one kind of line end, which DuckDB needs, and gives the copy's path. Undefined if a
 * line ends between quotes: that break may be part of a value.
 */
export async function copyWithLineFeeds(path: string, folder: string): Promise<string | undefined> {
  const copy = join(folder, randomUUID());
  const output = await open(copy, 'w');
  let [isQuoted, hasQuotedBreak] = [false, false];
  try {
    for await (const text of withLineFeeds(path)) {
      for (const [i, part] of text.split('"').entries()) {
        if (i > 0) isQuoted = !isQuoted;
        hasQuotedBreak ||= isQuoted && part.includes('\n');
      }
      if (hasQuotedBreak) break;
      await output.appendFile(text, 'latin1');
    }
  } finally {
    await output.close();
  }
  return hasQuotedBreak ? rm(copy).then(() => undefined) : copy;
}
