import { evaluateCommand } from './evaluate';
import { exportCommand } from './export';
import { importCommand } from './import';
import { modelsCommand } from './models';
import { outcomesCommand } from './outcomes';
import { performanceCommand } from './performance';
import { predictCommand } from './predict';
import { previewCommand } from './preview';
import { promoteCommand } from './promote';
import { trainCommand } from './train';

/** The commands that call a service, in the order of the help. */
export const commands = [
  previewCommand,
  trainCommand,
  predictCommand,
  modelsCommand,
  evaluateCommand,
  promoteCommand,
  importCommand,
  exportCommand,
  outcomesCommand,
  performanceCommand,
];
