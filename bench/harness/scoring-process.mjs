// Scores a file for each message, and answers when it has been written.
import { readSettings } from '../../dist/common/settings.js';
import { readLimitsOf } from '../../dist/data/tables/read-limits.js';
import { openWriter } from '../../dist/data/tables/writer.js';
import { resultColumns } from '../../dist/jobs/scorings/score-batch.js';
import { scoreFile } from '../../dist/jobs/scorings/score-file.js';
import { Model } from '../../dist/model/model.js';
import { sourceFile } from './files.mjs';

/** What a scoring job does between receiving its file and storing the result. */
async function score({ modelFile, input, output, format, threads, scratch }) {
  const model = new Model(modelFile);
  const context = { scratch, settings: { ...readSettings({}), threads } };
  let writer;
  const open = async (own) =>
    (writer = await openWriter({
      path: output,
      format,
      scratch,
      threads,
      memoryBytes: readLimitsOf(context.settings).memoryBytes,
      columns: [...own, ...resultColumns(model.file)],
    }));
  await scoreFile(model, sourceFile(input), { options: {}, context, open });
  await writer.finish();
}

process.on('message', (request) => score(request).then(() => process.send('done')));
