import type { Job } from '../jobs/queue/job';

const PLAIN_LINE_MS = 2000;

/** Shows a job's progress: one line that rewrites itself on a terminal, and a line now and then in a log. */
export class ProgressLine {
  private shownAt = Date.now();

  constructor(private readonly title: string) {
    if (!process.stdout.isTTY) console.log(`${title}…`);
  }

  update({ state, progress, message = 'Waiting' }: Job): void {
    if (state !== 'queued' && state !== 'running') return;
    const text = `${Math.round(100 * progress)}% ${message}`;
    if (process.stdout.isTTY)
      this.rewrite(`${this.title}: ${text}`.slice(0, (process.stdout.columns || 80) - 1));
    else if (Date.now() - this.shownAt >= PLAIN_LINE_MS) {
      this.shownAt = Date.now();
      console.log(`  ${text}`);
    }
  }

  clear(): void {
    if (process.stdout.isTTY) this.rewrite('');
  }

  private rewrite(text: string): void {
    process.stdout.write(`\r\x1b[K${text}`);
  }
}
