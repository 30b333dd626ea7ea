import type { RawRecord } from '../tables/raw-table';

export interface Dialect {
  /** One character. A space stands for any run of spaces. */
  separator: string;
  /** What comes before a quote inside quotes: another quote or, as Spark writes it, a backslash. */
  escape: '"' | '\\';
}

/** A quote that is still open after this many characters was never meant to open a field. */
const longestQuotedField = 2 ** 21;
/** In a field or a record. Past this, quotes are text: looking for each one's partner would take quadratic time. */
const maxStrayQuotes = 20;
const lineEnds = /\r\n?|\n/g;

/** Finds a character again only once the reader has passed it, so that one that never occurs is sought once. */
function finder(text: string, character: string): (from: number) => number {
  let found = -1;
  return (from) => {
    if (found < from) found = text.indexOf(character, from);
    return found < 0 ? (found = text.length) : found;
  };
}

/**
 * Splits delimited text into records, a chunk at a time. It takes LF, CRLF and CR in any mixture, and a quote out
 * of place stays text, so that it cannot swallow the rows after it.
 */
export class Tokenizer {
  private text = '';
  private at = 0;
  private line = 1;
  private final = false;
  private cutOff = false;

  constructor(private readonly dialect: Dialect) {}

  /** Characters held back for want of a line end. */
  get pending(): number {
    return this.text.length - this.at;
  }

  /** The records that this chunk completes, blank lines among them. */
  push(chunk: string, final: boolean): RawRecord[] {
    const text = (this.text = this.text.slice(this.at) + chunk);
    const [nextFeed, nextReturn, nextQuote] = ['\n', '\r', '"'].map((mark) => finder(text, mark));
    const records: RawRecord[] = [];
    this.final = final;
    for (this.at = 0; this.at < text.length;) {
      const start = this.at;
      const lineEnd = Math.min(nextFeed(start), nextReturn(start));
      if (lineEnd === text.length && !final) break;
      const isQuoted = nextQuote(start) < lineEnd;
      const cells = isQuoted ? this.readFields() : this.split(lineEnd);
      // A CR at the very end may be half of a CRLF.
      if (!cells || (!final && this.at >= text.length - (text[this.at] === '\r' ? 1 : 0))) {
        this.at = start;
        break;
      }
      records.push(this.cutOff ? { line: this.line, cells, fault: 'cut off' } : { line: this.line, cells });
      if (isQuoted && cells.length === 1 && cells[0].trim() === '') records.at(-1)!.isQuotedBlank = true;
      this.line += 1 + (this.at > lineEnd ? text.slice(start, this.at).match(lineEnds)!.length : 0);
      this.at += text.startsWith('\r\n', this.at) ? 2 : 1;
    }
    return records;
  }

  private split(lineEnd: number): string[] {
    const line = this.text.slice(this.at, lineEnd);
    this.at = lineEnd;
    return this.dialect.separator === ' ' ? line.trim().split(/ +/) : line.split(this.dialect.separator);
  }

  private endsField(at: number): boolean {
    const character = this.text[at];
    return character === this.dialect.separator || character === '\n' || character === '\r' || !character;
  }

  /** A file that was pasted in may have brought its byte-order mark. */
  private skipSpaces(from: number): number {
    while (this.text[from] === ' ' || this.text[from] === '\ufeff') from++;
    return from;
  }

  /** Undefined if the record goes on in the next chunk. */
  private readFields(): string[] | undefined {
    const { separator } = this.dialect;
    const cells: string[] = [];
    for (let strays = 0; ;) {
      const first = this.skipSpaces(this.at);
      if (separator === ' ' && this.endsField((this.at = first))) return cells;
      const opens = this.text[first] === '"' && strays <= maxStrayQuotes;
      let cell = opens ? this.readQuoted(first + 1) : null;
      if (cell === undefined) return undefined;
      if (cell === null) {
        if (opens) strays++;
        const start = this.at;
        while (!this.endsField(this.at)) this.at++;
        cell = this.text.slice(start, this.at);
      }
      cells.push(cell);
      if (this.text[this.at] !== separator) return cells;
      this.at++;
    }
  }

  /** The field that starts after an opening quote; null if that quote opens none; undefined if more is needed. */
  private readQuoted(start: number): string | null | undefined {
    const { text, dialect } = this;
    let strays = 0;
    for (let at = text.indexOf('"', start); at >= 0; at = text.indexOf('"', at + 1)) {
      if (dialect.escape === '\\' && this.isEscaped(at)) continue;
      if (dialect.escape === '"' && text[at + 1] === '"') {
        at++;
        continue;
      }
      const end = dialect.separator === ' ' ? at + 1 : this.skipSpaces(at + 1);
      const closes = this.endsField(end);
      if (!closes) strays++;
      const inner = text.slice(start, at);
      if (strays > maxStrayQuotes || (strays > 0 && /[\r\n]/.test(inner))) return null;
      if (!closes) continue;
      this.at = end;
      return dialect.escape === '"' ? inner.replaceAll('""', '"') : inner.replace(/\\(["\\])/g, '$1');
    }
    if (!this.final && text.length - start < longestQuotedField) return undefined;
    if (strays > 0 || /[\r\n]/.test(text.slice(start).trimEnd())) return null;
    this.cutOff = true;
    this.at = start + text.slice(start).trimEnd().length;
    return text.slice(start, this.at);
  }

  private isEscaped(at: number): boolean {
    let backslashes = 0;
    while (this.text[at - 1 - backslashes] === '\\') backslashes++;
    return backslashes % 2 === 1;
  }
}
