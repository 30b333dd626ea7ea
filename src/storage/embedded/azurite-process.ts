import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { messageOf, TipjarError } from '../../common/errors';
import { startAzurite } from './azurite/server';
import { DiskReserve } from './disk-reserve';
import type { AzuriteReport } from './embedded-azurite';
import { lockWorkingFolder } from './folder-lock';

/** Kept between runs, so that blobs' addresses and the connection string stay the same. */
interface Account {
  formatVersion: 1;
  port: number;
  key: string;
}

const accountName = 'tipjar';
const accountFile = 'account.json';

function readAccount(): Account {
  return existsSync(accountFile)
    ? (JSON.parse(readFileSync(accountFile, 'utf8')) as Account)
    : { formatVersion: 1, port: 0, key: randomBytes(64).toString('base64') };
}

async function serve(restarted: boolean): Promise<AzuriteReport> {
  await lockWorkingFolder();
  const account = readAccount();
  const port = await startAzurite({
    accountName,
    key: account.key,
    port: account.port,
    restarted,
    disk: new DiskReserve(),
  });
  if (port !== account.port) {
    writeFileSync(`${accountFile}.new`, JSON.stringify({ ...account, port }), { mode: 0o600, flush: true });
    renameSync(`${accountFile}.new`, accountFile);
  }
  const endpoint = `http://127.0.0.1:${port}/${accountName}`;
  return {
    connectionString: `DefaultEndpointsProtocol=http;AccountName=${accountName};AccountKey=${account.key};BlobEndpoint=${endpoint}`,
  };
}

function reportFailure(error: unknown): void {
  const report: AzuriteReport =
    error instanceof TipjarError
      ? { kind: error.kind, message: error.message }
      : {
          kind: 'unavailable',
          message: `The embedded storage in ${process.cwd()} cannot start: ${messageOf(error)}`,
        };
  process.send?.(report, () => process.exit(1));
}

// Ctrl-C reaches the whole process group, and the service needs its storage until it has drained.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.exit());
serve(process.argv[2] === 'restart').then(
  (report) => process.send?.(report, (orphaned: Error | null) => orphaned && process.exit()),
  reportFailure,
);
