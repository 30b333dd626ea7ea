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
import { Corrupt } from '../../../common/errors';

/** Rows in memory, each under an id that need only hold until the process ends. */
export interface Table<Row extends object = object> {
  entries(): [id: number, row: Row][];
  load(rows: Row[]): void;
  /** A row of null is a deletion. */
  onChange(listener: (id: number, row: Row | null) => void): void;
}

export type Change = [table: string, id: number, row: object | null];

/** Turns a change of an earlier format into none or one of the present format. */
export type Migration = (change: Change) => Change[];

const FORMAT_VERSION = 2;
const NEWLINE = 0x0a;
const SLACK_CHANGES = 10_000;

const headerOf = (formatVersion: number): string => JSON.stringify({ formatVersion });

/**
 * Keeps tables on disk, as a line of changes for each synchronous step that made any. A step is therefore saved
 * whole or not at all, and before any code that awaits it can answer a request.
 */
export class Journal {
  private file = -1;
  private pending: Change[] = [];
  private changesUntilRewrite = 0;

  constructor(
    private readonly path: string,
    private readonly tables: Record<string, Table>,
    /** By the format version that each reads. */
    private readonly migrations: Record<number, Migration> = {},
  ) {}

  open(): void {
    if (existsSync(this.path)) this.replay();
    this.rewrite();
    for (const [name, table] of Object.entries(this.tables))
      table.onChange((id, row) => this.record([name, id, row]));
  }

  private record(change: Change): void {
    if (this.pending.push(change) === 1) queueMicrotask(() => this.flush());
  }

  /** A failure here, such as a full disk, ends the process: memory must not run ahead of the file. */
  private flush(): void {
    const changes = this.pending.splice(0);
    appendFileSync(this.file, `${JSON.stringify(changes)}\n`);
    fdatasyncSync(this.file);
    this.changesUntilRewrite -= changes.length;
    if (this.changesUntilRewrite < 0) this.rewrite();
  }

  private replay(): void {
    const tables = new Map(Object.keys(this.tables).map((name) => [name, new Map<number, object>()]));
    for (const [name, id, row] of this.readChanges()) {
      if (row) tables.get(name)!.set(id, row);
      else tables.get(name)!.delete(id);
    }
    for (const [name, rows] of tables) this.tables[name].load([...rows.values()]);
  }

  /** A last line without its newline was cut short by a kill, and never acknowledged. */
  private *readChanges(): Iterable<Change> {
    const bytes = readFileSync(this.path);
    let start = bytes.indexOf(NEWLINE) + 1;
    const migrate = this.migrationFor(bytes.toString('utf8', 0, start).trim());
    for (let end; (end = bytes.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      try {
        yield* (JSON.parse(bytes.toString('utf8', start, end)) as Change[]).flatMap(migrate);
      } catch {
        throw new Corrupt(`${resolve(this.path)} is damaged at byte ${start}. Restore the data folder.`);
      }
    }
  }

  private migrationFor(header: string): Migration {
    if (header === headerOf(FORMAT_VERSION)) return (change) => [change];
    for (const [version, migration] of Object.entries(this.migrations))
      if (header === headerOf(Number(version))) return migration;
    throw new Corrupt(
      `${resolve(this.path)} is damaged, or from a newer tipjar. Restore it, or upgrade tipjar.`,
    );
  }

  /** Starts a new file that holds only the present rows. */
  private rewrite(): void {
    const lines = Object.entries(this.tables).flatMap(([name, table]) =>
      table.entries().map(([id, row]) => JSON.stringify([[name, id, row] satisfies Change])),
    );
    const next = openSync(`${this.path}.new`, 'w');
    appendFileSync(next, `${[headerOf(FORMAT_VERSION), ...lines].join('\n')}\n`);
    fdatasyncSync(next);
    closeSync(next);
    if (this.file >= 0) closeSync(this.file);
    renameSync(`${this.path}.new`, this.path);
    this.file = openSync(this.path, 'a');
    this.changesUntilRewrite = lines.length + SLACK_CHANGES;
  }
}
