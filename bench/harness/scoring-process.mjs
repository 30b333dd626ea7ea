// Scores a file for each message, and answers when it has been written.
import { readSettings } from '../../dist/common/settings.js';
import { scoreFile } from '../../dist/jobs/scorings/score-file.js';
import { Model } from '../../dist/model/model.js';
import { sourceFile } from './files.mjs';

/** What a scoring job does between receiving its file and storing the result. */
async function score({ modelFile, input, output, format, threads, scratch }) {
  const model = new Model(modelFile);
  const context = { scratch, settings: { ...readSettings({}), threads } };
  await scoreFile(sourceFile(input), { path: output, format }, { model, options: {}, context });
}

process.on('message', (request) => score(request).then(() => process.send('done')));
