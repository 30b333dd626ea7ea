import type { Settings } from '../common/settings';
import { stopped, stopSignal } from './stop-signal';
import { withResources } from './with-resources';

export async function work(settings: Settings): Promise<void> {
  const stop = stopSignal();
  await withResources(settings, 'worker', async () => {
    console.log('tipjar worker is taking jobs.');
    await stopped(stop);
  });
}
