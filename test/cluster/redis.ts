import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '../support/service-process';

/** A real `redis-server` that saves nothing, so that it is empty after every start. */
export class TestRedis {
  private child?: ChildProcess;
  port = 0;

  get url(): string {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start(options: string[] = []): Promise<void> {
    this.port ||= await freePort();
    const child = spawn('redis-server', [
      '--bind',
      '127.0.0.1',
      '--port',
      `${this.port}`,
      '--save',
      '',
      ...options,
    ]);
    this.child = child;
    await new Promise((resolve, reject) => {
      child.on('error', () => reject(new Error('These tests need redis-server on the PATH.')));
      child.on('exit', () => reject(new Error('redis-server ended while starting.')));
      child.stdout.on('data', (text) => /Ready to accept/.test(text) && resolve(undefined));
    });
  }

  async kill(): Promise<void> {
    if (this.child?.kill('SIGKILL')) await once(this.child, 'exit');
  }
}
