import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pino from 'pino';
import { openQueue } from '../../dist/jobs/queue/open-queue.js';
import { connectStore } from '../../dist/storage/connect-store.js';

process.on('disconnect', () => process.exit());
process.once('message', async ({ job, ...options }) => {
  const store = connectStore(options.connection);
  const queue = await openQueue({ ...options, store, log: pino({ level: 'silent' }) });
  process.on('SIGTERM', () => queue.close().then(() => process.channel.unref()));
  if (job?.upload) {
    job.uploadFolder = await queue.newUploadFolder();
    job.files = [{ path: join(job.uploadFolder, '0'), name: 'trips.csv' }];
    writeFileSync(job.files[0].path, job.upload);
  }
  process.send(job ? (await queue.submit(job)).id : '');
});
