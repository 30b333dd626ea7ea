import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Conflict } from '../../common/errors';

const tries = 8;

/**
 * Holds the working folder until this process ends. The lock is a listening socket, which the system closes
 * however the process dies; a process id would prove nothing in a container, where ids repeat.
 */
export async function lockWorkingFolder(): Promise<void> {
  for (let attempt = 0; attempt < tries; attempt++) {
    if (await (process.platform === 'win32' ? lockByName() : lockInFolder())) return;
    // The holder may be on its way out, or a rival that started in the same instant and also stood back.
    await sleep(50 + 200 * Math.random());
  }
  throw new Conflict(
    `Another tipjar is using the data folder ${dirname(process.cwd())}. Stop it, or choose another folder with --data-dir.`,
  );
}

/**
 * Each contender listens first and looks for others second, so two can never both miss each other.
 * Containers that share the folder see these sockets too. Their paths are relative, since a socket's is limited to 104 bytes.
 */
async function lockInFolder(): Promise<boolean> {
  const own = `${randomUUID()}.lock`;
  const server = await listen(own).catch((error: unknown) => {
    if (process.platform !== 'linux') throw error;
  });
  // Some mounts, such as a Windows drive in WSL, hold no sockets.
  if (!server) return lockByName();
  for (const other of readdirSync('.').filter((name) => name.endsWith('.lock') && name !== own)) {
    if (await isHeld(other)) {
      server.close();
      return false;
    }
    rmSync(other, { force: true });
  }
  return true;
}

/** A named pipe on Windows, an abstract socket on Linux: neither outlasts its process. */
function lockByName(): Promise<boolean> {
  const name = `tipjar-${createHash('sha256').update(realpathSync.native('.')).digest('hex')}`;
  return listen(process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`).then(
    () => true,
    () => false,
  );
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen({ path }), 'listening');
  return server;
}

function isHeld(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    connect({ path }, () => resolve(true)).on('error', ({ code }: NodeJS.ErrnoException) =>
      resolve(!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(code ?? '')),
    );
  });
}
