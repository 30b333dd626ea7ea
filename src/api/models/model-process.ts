import { toJsonPieces } from '../../common/json-pieces';
import { serveTasks } from '../../common/processes/serve-tasks';
import { estimateCost, type Cost } from '../../model/cost';
import { formats, type FormatName } from '../../model/exports/formats';
import { parseStoredModel } from '../../registry/models/version-files';

/** With a format, the output is the export. Without one, it is the checked model in pieces. */
export interface ModelTask {
  model: string;
  version: string;
  format?: FormatName;
}

serveTasks(async (task: ModelTask, io): Promise<Cost> => {
  const file = parseStoredModel(task, await io.read('model'));
  const cost = estimateCost(file);
  if (task.format) await io.write(Buffer.from(formats[task.format].write(file)));
  else for (const piece of toJsonPieces(file)) await io.write(Buffer.from(piece), { whole: true });
  return cost;
});
