import type { Model } from '../../model/model';
import { loggedInputs, type LoggedInput } from '../../model/prediction-log';

const CHUNK_BYTES = 2 ** 16;

export interface LoggedVersion {
  manifest: { model: string; version: string };
  model: Model;
}

/** One version's logged rows, waiting to be written. They are held as bytes, which the garbage collector need not move. */
export class LogBatch {
  readonly model: string;
  readonly version: string;
  readonly inputs: LoggedInput[];
  rows = 0;
  bytes = 0;
  longestLine = 0;
  /** Set when it is first written, and kept if that has to be tried again. */
  name?: string;
  private readonly full: Buffer[] = [];
  private chunk = Buffer.alloc(0);
  private used = 0;

  constructor({ manifest, model }: LoggedVersion) {
    [this.model, this.version, this.inputs] = [manifest.model, manifest.version, loggedInputs(model)];
  }

  /** Gives the bytes that it took. */
  add(lines: string, rows: number): number {
    // A UTF-16 unit takes at most three bytes.
    if (this.used + 3 * lines.length > this.chunk.length) {
      this.full.push(this.chunk.subarray(0, this.used));
      this.chunk = Buffer.allocUnsafeSlow(
        lines.length < CHUNK_BYTES / 3 ? CHUNK_BYTES : Buffer.byteLength(lines),
      );
      this.used = 0;
    }
    const bytes = this.chunk.write(lines, this.used);
    this.used += bytes;
    this.bytes += bytes;
    this.rows += rows;
    this.longestLine = Math.max(this.longestLine, lines.length);
    return bytes;
  }

  readonly lines = (): Buffer => Buffer.concat([...this.full, this.chunk.subarray(0, this.used)]);
}
