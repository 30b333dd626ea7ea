import { automateCommand } from './automate';
import { datasetsCommand } from './datasets';
import { deleteCommand } from './delete';
import { evaluateCommand } from './evaluate';
import { eventsCommand } from './events';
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
  datasetsCommand,
  evaluateCommand,
  promoteCommand,
  importCommand,
  exportCommand,
  outcomesCommand,
  performanceCommand,
  automateCommand,
  eventsCommand,
  deleteCommand,
];
