import { open } from 'node:fs/promises';

/** Up to `length` bytes from the start of a file or, if it is negative, from its end. */
export async function readEdge(path: string, length: number): Promise<Buffer> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const buffer = Buffer.alloc(Math.min(size, Math.abs(length)));
    await file.read(buffer, 0, buffer.length, length < 0 ? size - buffer.length : 0);
    return buffer;
  } finally {
    await file.close();
  }
}

/* eslint-disable no-control-regex -- these patterns match files' first bytes, read as Latin-1 */
const containers = {
  gzip: /^\x1f\x8b/,
  zstd: /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/,
  zip: /^PK(\x03\x04|\x05\x06)/,
  parquet: /^PAR1[\x00-\x08\x15-\x1f]/,
};

const foreign: [RegExp, string][] = [
  [
    /^\xd0\xcf\x11\xe0/,
    'an old or password-protected Excel workbook. Save it as .xlsx or CSV, with no password',
  ],
  [/^BZh\d1AY/, 'compressed with bzip2. Unpack it, or use gzip, zstd or zip'],
  [/^\xfd7zXZ/, 'compressed with xz. Unpack it, or use gzip, zstd or zip'],
  [/^(7z\xbc\xaf|Rar!\x1a)/, 'a 7z or RAR archive. Unpack it, or use zip'],
  [/^[^]{257}ustar[\x00 ]/, 'a tar archive. Unpack it, or use zip'],
  [/^(ARROW1\x00|FEA1|ORC[\x00-\x1f]|Obj\x01)/, 'an Arrow, ORC or Avro file. Save it as Parquet'],
  [/^SQLite format 3/, 'a SQLite database. Export the table as CSV'],
  [/^(%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'a PDF or a picture. Send the table as CSV or Parquet'],
  [
    /^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)/i,
    'a web page or XML, perhaps from a failed download. Send the data file itself',
  ],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Run "git lfs pull" to get the file itself'],
];
/* eslint-enable no-control-regex */

export type Container = keyof typeof containers;

export function containerOf(head: Buffer): Container | undefined {
  const text = head.toString('latin1', 0, 8);
  return (Object.keys(containers) as Container[]).find((name) => containers[name].test(text));
}

/** For a kind of file that is recognised but not read: what it is, and what to do. */
export function describeForeign(head: Buffer): string | undefined {
  const text = head.toString('latin1', 0, 512);
  return foreign.find(([pattern]) => pattern.test(text))?.[1];
}
