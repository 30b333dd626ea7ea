import type { CoreOptions } from '../api/core/core.module';
import { Instruments } from '../api/core/instruments';
import { createLogger } from '../common/logger';
import { builtFile } from '../common/package-info';
import { collectBuffers, stopYoungHeapGrowing } from '../common/processes/frugal';
import { memoryBudget } from '../common/processes/memory-budget';
import type { Settings } from '../common/settings';
import { openQueue } from '../jobs/queue/open-queue';
import { openStorage } from '../storage/open-storage';

/** Opens storage and the job queue around `run`, and closes them however it ends. */
export async function withResources(
  settings: Settings,
  role: 'server' | 'worker',
  run: (resources: CoreOptions, embedded: boolean) => Promise<void>,
): Promise<void> {
  const log = await createLogger(settings);
  const instruments = new Instruments();
  stopYoungHeapGrowing(settings.limits.memoryBytes);
  memoryBudget.start(settings.limits.memoryBytes);
  memoryBudget.onPressure = collectBuffers;
  const storage = await openStorage(settings, { onError: () => instruments.storageErrors.inc() });
  try {
    const { store, connection } = storage;
    for (const warning of storage.warnings) log.error(warning);
    const entry = builtFile('jobs', 'job-process.js');
    const queue = await openQueue({
      settings,
      store,
      connection,
      entry,
      coordinators: {
        automation: async (input, context) =>
          (await import('../jobs/automations/automation.job.js')).runAutomation(input, context),
      },
      log,
      role,
      onFinish: (job) => instruments.countJob(job),
    });
    try {
      await run({ settings, store, queue, log, instruments }, storage.embedded);
    } finally {
      await queue.close();
    }
  } finally {
    await storage.close();
    memoryBudget.stop();
  }
}
