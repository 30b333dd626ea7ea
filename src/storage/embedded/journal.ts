import {
  appendFileSync,
  closeSync,
  existsSync,
  fdatasyncSync,
  openSync,
  readFileSync,
  renameSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { Corrupt } from '../../common/errors';

type Row = Record<string, unknown> & { $loki?: number };

/** A LokiJS collection. */
export interface Collection {
  name: string;
  data: Row[];
  binaryIndices: Record<string, object>;
  insert(rows: Row[]): void;
  findOne(query: Record<string, unknown>): Row | null;
  findAndRemove(query: object): void;
  on(event: 'insert' | 'update' | 'delete', listener: (rows: Row | Row[]) => void): void;
}

/** A row of null is a deletion. */
type Change = [collection: string, id: number, row: Row | null];

const header = JSON.stringify({ formatVersion: 1 });
const newline = 0x0a;
const slackChanges = 10_000;

/**
 * Keeps in-memory collections on disk, as a line of changes for each synchronous step that made any.
 * A step is therefore saved whole or not at all, and before any code that awaits it can answer a request.
 */
export class Journal {
  private file = -1;
  private pending: Change[] = [];
  private changesUntilRewrite = 0;

  constructor(
    private readonly path: string,
    private readonly collections: Map<string, Collection>,
  ) {}

  open(): void {
    if (existsSync(this.path)) this.replay();
    this.rewrite();
    for (const collection of this.collections.values()) {
      for (const event of ['insert', 'update', 'delete'] as const) {
        collection.on(event, (rows) => {
          for (const row of [rows].flat())
            this.record([collection.name, row.$loki!, event === 'delete' ? null : row]);
        });
      }
    }
  }

  private record(change: Change): void {
    if (this.pending.push(change) === 1) queueMicrotask(() => this.flush());
  }

  /** A failure here, such as a full disk, ends the process: memory must not run ahead of the file. */
  private flush(): void {
    const changes = this.pending.splice(0);
    appendFileSync(this.file, `${JSON.stringify(changes)}\n`);
    // An extent matters only once a blob refers to it, and that later line syncs both.
    if (changes.some(([name]) => name !== '$EXTENTS_COLLECTION$')) fdatasyncSync(this.file);
    this.changesUntilRewrite -= changes.length;
    if (this.changesUntilRewrite < 0) this.rewrite();
  }

  private replay(): void {
    const tables = new Map([...this.collections.keys()].map((name) => [name, new Map<number, Row>()]));
    for (const [name, id, row] of this.readChanges()) {
      if (row) tables.get(name)!.set(id, row);
      else tables.get(name)!.delete(id);
    }
    for (const [name, rows] of tables) {
      this.collections.get(name)!.insert([...rows.values()].map((row) => ({ ...row, $loki: undefined })));
    }
  }

  /** A last line without its newline was cut short by a kill, and never acknowledged. */
  private *readChanges(): Iterable<Change> {
    const bytes = readFileSync(this.path);
    let start = bytes.indexOf(newline) + 1;
    if (bytes.toString('utf8', 0, start).trim() !== header) {
      throw new Corrupt(
        `${resolve(this.path)} is damaged, or from a newer tipjar. Restore it, or upgrade tipjar.`,
      );
    }
    for (let end; (end = bytes.indexOf(newline, start)) >= 0; start = end + 1) {
      try {
        yield* JSON.parse(bytes.toString('utf8', start, end)) as Change[];
      } catch {
        throw new Corrupt(`${resolve(this.path)} is damaged at byte ${start}. Restore the data folder.`);
      }
    }
  }

  /** Starts a new file that holds only the present rows. */
  private rewrite(): void {
    const lines = [...this.collections.values()].flatMap(({ name, data }) =>
      data.map((row) => JSON.stringify([[name, row.$loki!, row] satisfies Change])),
    );
    const next = openSync(`${this.path}.new`, 'w');
    appendFileSync(next, `${[header, ...lines].join('\n')}\n`);
    fdatasyncSync(next);
    closeSync(next);
    if (this.file >= 0) closeSync(this.file);
    renameSync(`${this.path}.new`, this.path);
    this.file = openSync(this.path, 'a');
    this.changesUntilRewrite = lines.length + slackChanges;
  }
}
