import { existsSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';

const MiB = 2 ** 20;
const RESERVE_FILE = 'reserve';
const RESERVE_BYTES = 4 * MiB;
/** Always left for the journal and for small records. */
const MARGIN_BYTES = MiB;
/** The large blobs. The others are small records, which even a deletion has to write. */
const content = /^\/[^/]+\/[^/]+\/(datasets|models|scorings|predictions|outcomes)(\/|%2F)/i;

function freeBytes(): number {
  const { bavail, bsize } = statfsSync('.');
  return bavail * bsize;
}

/** Holds some of the disk back in a file, and lets go of it when the disk is full, so that a user can still delete. */
export class DiskReserve {
  private held = existsSync(RESERVE_FILE);

  /** Gives the bytes that content may take now. */
  update(): number {
    const free = freeBytes();
    if (this.held && free < MARGIN_BYTES) this.release();
    else if (!this.held && free > RESERVE_BYTES + 2 * MARGIN_BYTES) return this.take(free);
    return this.held ? free - MARGIN_BYTES : 0;
  }

  hasRoomFor({ method, url = '', headers }: IncomingMessage): boolean {
    if (method === 'GET' || method === 'HEAD') return true;
    const room = this.update();
    return method !== 'PUT' || !content.test(url) || Number(headers['content-length']) < room;
  }

  private take(free: number): number {
    try {
      writeFileSync(RESERVE_FILE, Buffer.alloc(RESERVE_BYTES, 0xff));
      this.held = true;
      return free - RESERVE_BYTES - MARGIN_BYTES;
    } catch {
      this.release();
      return 0;
    }
  }

  private release(): void {
    rmSync(RESERVE_FILE, { force: true });
    this.held = false;
  }
}
