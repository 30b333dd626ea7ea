import { Model, type Prediction } from './model/model';
import { parseModelFile, requireAdditive, type ModelFile } from './model/model-file';
import { RequestNotes, type Warning } from './model/notes';
import type { WarningGroup } from './model/warning-groups';
import { objectRows } from './model/row-source';
import type { Cell } from './data/values/cell';

export { TipjarError } from './common/errors';
export type { Cell, ModelFile, Prediction, Warning, WarningGroup };

/** Values by column name. `{ a: { b: 1 } }` gives the column `a.b`. */
export interface InputRow {
  [column: string]: Cell | bigint | undefined | InputRow;
}

export interface LoadedModel {
  readonly file: ModelFile;
  /** The same answer as the service's `predict`. A row that cannot be scored throws a `TipjarError`. */
  predict(
    rows: readonly InputRow[],
    options?: { explain?: boolean },
  ): { predictions: Prediction[]; warnings: Warning[]; warningGroups?: WarningGroup[] };
}

/** Loads what `export?format=json` gave, as text or parsed, to score it in this process. */
export function loadModel(exported: string | object): LoadedModel {
  const model = new Model(parseModelFile(typeof exported === 'string' ? JSON.parse(exported) : exported));
  requireAdditive(model.file, 'loadModel');
  return {
    file: model.file,
    predict(rows, { explain } = {}) {
      const notes = new RequestNotes();
      const scores = model.score(objectRows(rows).bind(model.decoder), 0, rows.length, { notes, explain });
      notes.throwIfFailed();
      return {
        predictions: rows.map((_, row) => model.predictionAt(scores, row)),
        warnings: notes.warnings(model.file.notices),
        warningGroups: notes.warningGroups(),
      };
    },
  };
}
