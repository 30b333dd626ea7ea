import { quote, TooLarge, Unprocessable } from '../../common/errors';
import { toStrictJson } from '../../common/json';
import type { TextFile } from './text';

export type JsonObject = Record<string, unknown>;

export interface JsonItem {
  line: number;
  /** Undefined if the text is not JSON. */
  value: unknown;
  /** As it is written. */
  text?: string;
  /** Whether it stands in an array that is the whole file. */
  listed?: boolean;
  cutOff?: boolean;
}

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Comments and code fences above the data. */
const preamble = /^(?:\s|(?:\/\/|```)[^\r\n]*[\r\n])*/;
const longestItem = 2 ** 28;

const bodyOf = (head: string): string => head.replace(preamble, '');

export function looksLikeJson(head: string): boolean {
  return /^(\{\s*["}]|\[\s*([{[\]]|$)|\[\s*"[^"\r\n]*"\s*,)/.test(bodyOf(head));
}

/** Strings, to be skipped, and commas before a close. */
const lastCommas = /("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g;
const longInteger = /[:,[]\s*-?\d{16}/;

function parse(text: string): unknown {
  try {
    if (!longInteger.test(text)) return JSON.parse(text);
  } catch {
    // Tried again below, more leniently.
  }
  try {
    return JSON.parse(toStrictJson(text).replace(lastCommas, '$1'));
  } catch {
    return undefined;
  }
}

/** Cuts JSON text into the values of its outer array or, if it has none, into its outermost values. */
class Splitter {
  private depth = 0;
  private inString = false;
  private escaped = false;
  private previous = '';
  private line = 1;
  /** The unfinished item: where it starts, and its text in earlier chunks. */
  private open?: { line: number; text: string };

  /** `oneALine`: a line end closes any item, so that a broken line of JSON Lines costs no other. */
  constructor(
    private readonly listed: boolean,
    private readonly oneALine: boolean,
  ) {}

  get pending(): number {
    return this.open?.text.length ?? 0;
  }

  push(chunk: string): JsonItem[] {
    const items: JsonItem[] = [];
    const outside = this.listed ? 1 : 0;
    let start = 0;
    const close = (end: number) => {
      const { line } = this.open!;
      const text = this.open!.text + chunk.slice(start, end);
      items.push({ line, text, value: parse(text), listed: this.listed });
      this.open = undefined;
    };
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at];
      if (character === '\n' || character === '\r') {
        if (character === '\r' || (at > 0 ? chunk[at - 1] : this.previous) !== '\r') this.line++;
        this.inString = this.escaped = false;
        if (this.oneALine) this.depth = 0;
        if (this.open && this.depth <= outside) close(at);
      } else if (this.inString) {
        if (!this.escaped && character === '"') this.inString = false;
        this.escaped = !this.escaped && character === '\\';
      } else if (character === '}' || character === ']') {
        if (--this.depth <= outside && this.open) close(this.depth < outside ? at : at + 1);
      } else if (character === ',') {
        if (this.open && this.listed && this.depth === outside) close(at);
      } else if (character > ' ') {
        const opens = character === '{' || character === '[';
        const isItem = this.listed
          ? this.depth === outside
          : opens || (this.oneALine && !'`/'.includes(character));
        if (!this.open && isItem) [this.open, start] = [{ line: this.line, text: '' }, at];
        if (opens) this.depth++;
        this.inString = character === '"';
      }
    }
    if (this.open) this.open.text += chunk.slice(start);
    this.previous = chunk.at(-1) ?? this.previous;
    return items;
  }

  end(file: string): JsonItem[] {
    if (!this.open) return [];
    const { line, text } = this.open;
    // Counted as one row that is cut off, an early fault would hide the loss of all that follow it.
    if (text.split(/\}\s*,?\s*\{/, 4).length === 4) {
      throw new Unprocessable(
        `${quote(file)} is not valid JSON: the value that starts on line ${line} never ends. Look there for a missing quote or bracket.`,
      );
    }
    return [{ line, value: undefined, cutOff: true }];
  }
}

/** JSON Lines: the first line is a whole value or, if that one is broken, the second is a whole object. */
function hasOneValueALine(body: string): boolean {
  if (/^\[\s*[{[\]]/.test(body)) return false;
  const [first, second = ''] = body.split(/[\r\n]+/, 2);
  return (
    parse(first) !== undefined || (!/[{[:]\s*$/.test(first) && second[0] === '{' && isObject(parse(second)))
  );
}

export async function* jsonItems(file: TextFile): AsyncIterable<JsonItem[]> {
  const body = bodyOf(file.head);
  const oneALine = hasOneValueALine(body);
  const splitter = new Splitter(body[0] === '[' && !oneALine, oneALine);
  // The preamble's line ends are kept, for the line numbers.
  let skipped = file.head.length - body.length;
  for await (const chunk of file.chunks()) {
    yield splitter.push(chunk.slice(0, skipped).replace(/[^\r\n]/g, '') + chunk.slice(skipped));
    skipped = Math.max(0, skipped - chunk.length);
    if (splitter.pending > longestItem) {
      throw new TooLarge(
        `${quote(file.name)} has one JSON value of over 256 MB. Send JSON Lines, or a plain array of rows.`,
      );
    }
  }
  yield splitter.end(file.name);
}
