import { serveTasks } from '../../common/processes/serve-tasks';
import { estimateCost, type Cost } from '../../model/cost';
import { formats, type FormatName } from '../../model/exports/formats';
import { parseStoredModel } from '../../registry/models/version-files';

/** With a format, the output is the export. Without one, it is the checked model. */
export interface ModelTask {
  model: string;
  version: string;
  format?: FormatName;
}

serveTasks(async (task: ModelTask, io): Promise<Cost> => {
  const file = parseStoredModel(task, await io.read('model'));
  const cost = estimateCost(file);
  await io.write(Buffer.from(task.format ? formats[task.format].write(file) : JSON.stringify(file)));
  return cost;
});
