import { quote, quoteAll } from '../common/errors';
import { requireRowRules } from '../data/recipes/rules';
import { spoolField } from '../data/tables/spool';
import { areBooleans } from '../data/values/booleans';
import type { Value } from '../data/values/cell';
import type { Feature } from '../ml/frame';
import { tasks } from '../ml/task';
import { Decoder } from './decoder';
import type { ModelFile } from './model-file';
import { RequestNotes } from './notes';
import { ID_COLUMN, parseId } from './prediction-log';
import type { RowSource } from './row-source';

/** What reading a model's outcomes takes of its file. */
export type Target = Pick<ModelFile, 'recipe' | 'task' | 'target' | 'classes' | 'notations'>;

/** Reads the target as the training file wrote it, or derives it as the recipe does: `tipped` from `tip_amount`. */
export function outcomeDecoder({ recipe, task, target: name, classes, notations = [] }: Target): Decoder {
  const own = notations.find(({ column }) => column === name);
  const notation =
    tasks[task].hasClasses && (!classes || areBooleans(classes)) ? { ...own, boolean: true } : { ...own };
  const feature: Feature = classes ? { name, kind: 'category', levels: classes } : { name, kind: 'number' };
  return new Decoder([feature], requireRowRules(recipe), new Map([[name, notation]]));
}

export interface ReadOutcomes {
  /** Lines of the spool that `registry/logs/log-files.ts` reads. */
  lines: string;
  accepted: number;
  /** Rows whose value is missing. */
  skipped: number;
  /** Classes that the model lacks. Their rows are accepted. */
  unknownClasses: Set<string>;
}

/** Refuses all the rows if one has no id, or a value that cannot be read. */
export function readOutcomes(rows: RowSource, decoder: Decoder, { task, classes }: Target): ReadOutcomes {
  const read = rows.bind(decoder);
  const [cells, values, notes] = [
    new Array<unknown>(decoder.names.length),
    new Float64Array(1),
    new RequestNotes(),
  ];
  const outcomes = { lines: '', accepted: 0, skipped: 0, unknownClasses: new Set<string>() };
  const [target] = decoder.names;
  for (let row = 0; row < rows.length; row++) {
    const id = parseId(rows.cellAt?.(ID_COLUMN, row), row);
    if (id === undefined)
      notes.fail(row, ID_COLUMN, `"${ID_COLUMN}" was not sent. Send the id that the prediction had.`);
    read(row, cells);
    if (!decoder.decode(cells, values, row, notes) || id === undefined) continue;
    const value = decoder.resolved[0] as Value;
    const isClass = classes ? classes.includes(String(value)) : value === 0 || value === 1;
    if (value === null) outcomes.skipped++;
    else if (task === 'binary' && !isClass)
      notes.fail(
        row,
        target,
        `${quote(target)} is ${quote(String(value))}; it must be one of ${quoteAll(classes ?? ['0', '1'])}.`,
      );
    else {
      outcomes.lines += `${spoolField(id)}${row},${spoolField(String(value))}\n`;
      outcomes.accepted++;
      if (classes && !isClass) outcomes.unknownClasses.add(String(value));
    }
  }
  notes.throwIfFailed();
  return outcomes;
}
