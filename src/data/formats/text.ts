import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { quote } from '../../common/errors';
import type { PlainFile, ReadContext } from '../tables/raw-table';

export const headBytes = 2 ** 16;

export interface TextFile extends PlainFile {
  /** Its start, decoded. */
  head: string;
  /** Whether the head is all of it. */
  whole: boolean;
  /** Whether the head's bytes were UTF-8 that needed no repair. */
  plainUtf8: boolean;
  chunks(): AsyncIterable<string> | Iterable<string>;
}

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  if (start === 'fffe0000') return 'utf-32le';
  if (start === '0000feff') return 'utf-32be';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  return start.startsWith('efbbbf') ? 'utf-8' : undefined;
}

/** UTF-16 with no mark shows as a zero in every other byte. */
function unmarkedEncoding(head: Buffer): string {
  const zeros = [0, 0];
  const length = Math.min(head.length, 512);
  for (let i = 0; i < length; i++) if (head[i] === 0) zeros[i % 2]++;
  if (Math.max(...zeros) <= length / 4 || Math.min(...zeros) > length / 32) return 'utf-8';
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** How many bytes at the end may start a character that the next chunk finishes. */
function unfinishedBytes(bytes: Buffer): number {
  for (let back = 1; back <= 3 && bytes.at(-back)! >= 0x80; back++) if (bytes.at(-back)! >= 0xc0) return back;
  return 0;
}

/** Reads UTF-8, and any run of bytes that is not UTF-8 as Windows-1252: files pasted together hold both. */
function forgivingUtf8(onGuess: (example: string) => void): Decoder {
  let held: Buffer = Buffer.alloc(0);
  let guessed = false;
  function decode(bytes: Buffer): string {
    if (isUtf8(bytes)) return bytes.toString();
    return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
      const runBytes = Buffer.from(run, 'latin1');
      if (isUtf8(runBytes)) return runBytes.toString();
      const text = iconv.decode(runBytes, 'windows-1252');
      if (!guessed) onGuess(text);
      guessed = true;
      return text;
    });
  }
  return {
    write(chunk) {
      const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      const end = bytes.length - unfinishedBytes(bytes);
      held = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: () => decode(held),
  };
}

/** Byte-order marks (one for each file that was pasted in), padding NULs and DOS's end-of-file mark. */
// eslint-disable-next-line no-control-regex
const noise = /[\ufeff\x00\x1a]/g;
// eslint-disable-next-line no-control-regex
const controls = /[\x02-\x08\x0e-\x19]/g;

export function looksBinary(text: TextFile): boolean {
  return (text.head.match(controls)?.length ?? 0) > text.head.length / 100;
}

export function openText(file: PlainFile, head: Buffer, context: ReadContext): TextFile {
  const encoding = markedEncoding(head) ?? context.options.encoding ?? unmarkedEncoding(head);
  const utf8 = /^utf-?8$/i.test(encoding);
  let rewritten = false;
  function guessed(example: string): void {
    rewritten = true;
    context.warnings.add(
      `${quote(file.name)} is not UTF-8 and was read as Windows-1252, which gives ${quote(example)}. If that is wrong, name its encoding with ?encoding=.`,
    );
  }
  const createDecoder = (): Decoder => (utf8 ? forgivingUtf8(guessed) : iconv.getDecoder(encoding));
  async function* stream(): AsyncIterable<string> {
    const decoder = createDecoder();
    for await (const chunk of createReadStream(file.path, { highWaterMark: headBytes })) {
      yield decoder.write(chunk as Buffer).replace(noise, '');
    }
    yield decoder.end() ?? '';
  }

  const whole = head.length < headBytes;
  const decoder = createDecoder();
  const text = (decoder.write(head) + (whole ? (decoder.end() ?? '') : '')).replace(noise, '');
  const plainUtf8 = utf8 && !rewritten && !head.includes(0);
  return { ...file, head: text, whole, plainUtf8, chunks: whole ? () => [text] : stream };
}
