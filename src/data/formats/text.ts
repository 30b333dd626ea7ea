import { isAscii } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { quote } from '../../common/errors';
import type { PlainFile, ReadContext } from '../tables/raw-table';

export const headBytes = 2 ** 16;

export interface TextFile extends PlainFile {
  /** Its start, decoded. */
  head: string;
  /** Whether the head is all of it. */
  whole: boolean;
  encoding: string;
  /** Whether all of its bytes are ASCII. */
  isAscii: boolean;
  chunks(): AsyncIterable<string> | Iterable<string>;
}

/** A table has too few words to tell one code page from another, so any other must be named. */
const detectEncodings = [
  'ascii',
  'utf-8',
  'utf-8-sig',
  'utf-16',
  'utf-16-le',
  'utf-16-be',
  'utf-32',
  'windows-1252',
];
/** What the detector calls an encoding that a byte-order mark states. */
const marked = /^UTF-(8-SIG|16|32)$/;

// eslint-disable-next-line no-control-regex
const controls = /[\x02-\x08\x0e-\x19]/g;

export function looksBinary(text: TextFile): boolean {
  return (text.head.match(controls)?.length ?? 0) > text.head.length / 100;
}

/** What the detector is shown: the first bytes beyond ASCII, however far down they are, with those around them. */
async function tellingBytes(path: string): Promise<Buffer | undefined> {
  const file = await open(path);
  try {
    const buffer = Buffer.alloc(2 ** 20);
    const readAt = async (position: number) =>
      buffer.subarray(0, (await file.read(buffer, { position })).bytesRead);
    for (let at = 0, block: Buffer; (block = await readAt(at)).length > 0; at += block.length) {
      if (isAscii(block)) continue;
      const start = block.findIndex((byte) => byte > 0x7f);
      return (await readAt(at + start - (start % headBytes))).subarray(0, 2 * headBytes);
    }
    return undefined;
  } finally {
    await file.close();
  }
}

export async function openText(file: PlainFile, head: Buffer, context: ReadContext): Promise<TextFile> {
  const { options, warnings } = context;
  // On first use, since most services are never sent a file.
  const { detect } = await import('jschardet');
  const whole = head.length < headBytes;
  const telling = whole ? head : await tellingBytes(file.path);
  const bytes = telling ?? head;
  // The detector calls UTF-16 with no mark binary if it is mostly digits.
  const detected = detect(bytes, { detectEncodings }).encoding ?? (head[0] && head[1] ? 'utf-8' : 'utf-16');
  const named = marked.test(detected) ? detected : (options.encoding ?? detected);
  const isUtf8 = /^(ascii|utf-?8)/i.test(named);
  // The decoder tells the order of UTF-16's bytes more surely than the detector does.
  const encoding = isUtf8 ? 'utf-8' : named.replace(/^utf-16-.e$/, 'utf-16');
  const remedy = 'name its encoding with ?encoding=';
  if (!options.encoding && detected === 'Windows-1252') {
    const [example = ''] = /[^\0-\x7f]+/.exec(iconv.decode(bytes, encoding)) ?? [];
    warnings.add(
      `${quote(file.name)} is not UTF-8 and was read as Windows-1252, which gives ${quote(example)}. If that is wrong, ${remedy}.`,
    );
  }
  function checked(text: string): string {
    if (text.includes('\ufffd'))
      warnings.add(
        `${quote(file.name)} has bytes that are not ${encoding}, which were read as "\ufffd". Save it as UTF-8, or ${remedy}.`,
      );
    return text;
  }
  async function* stream(): AsyncIterable<string> {
    const decoder = iconv.getDecoder(encoding);
    for await (const chunk of createReadStream(file.path, { highWaterMark: headBytes }))
      yield checked(decoder.write(chunk as Buffer));
    yield checked(decoder.end() ?? '');
  }

  const text = whole ? iconv.decode(head, encoding) : iconv.getDecoder(encoding).write(head);
  return {
    ...file,
    head: text,
    whole,
    encoding,
    isAscii: !telling,
    chunks: whole ? () => [checked(text)] : stream,
  };
}
