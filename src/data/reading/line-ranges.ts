import { open, type FileHandle } from 'node:fs/promises';

export interface LineRange {
  from: number;
  to: number;
  isLast: boolean;
}

const FEED = 0x0a;
const LOOK_BYTES = 2 ** 16;

/** The place after the first line feed from `at`, or the file's size. */
async function nextLine(file: FileHandle, at: number): Promise<number> {
  const buffer = Buffer.allocUnsafe(LOOK_BYTES);
  for (;;) {
    const { bytesRead } = await file.read(buffer, 0, LOOK_BYTES, at);
    const feed = buffer.subarray(0, bytesRead).indexOf(FEED);
    if (feed >= 0 || bytesRead === 0) return at + feed + 1;
    at += bytesRead;
  }
}

/** Cuts a text file, from its line `firstLine`, into ranges of whole lines of about `bytes` each. */
export async function cutIntoRanges(path: string, firstLine: number, bytes: number): Promise<LineRange[]> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    let from = 0;
    for (let line = 1; line < firstLine; line++) from = await nextLine(file, from);
    const ranges: LineRange[] = [];
    while (from < size) {
      // The last range is long enough to hold more than the blank lines at the end.
      const to = size - from < 1.5 * bytes ? size : await nextLine(file, from + bytes);
      ranges.push({ from, to, isLast: to === size });
      from = to;
    }
    return ranges;
  } finally {
    await file.close();
  }
}

/** A range's bytes. The file's last line gets a line feed, and the blank lines after it are left off. */
export async function readRange(path: string, { from, to, isLast }: LineRange): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(to - from + 1);
  const file = await open(path);
  await file.read(bytes, 0, to - from, from).finally(() => file.close());
  let end = to - from;
  if (!isLast) return bytes.subarray(0, end);
  while (end > 0 && (bytes[end - 1] === FEED || bytes[end - 1] === 0x0d)) end--;
  bytes[end] = FEED;
  return bytes.subarray(0, end + 1);
}
