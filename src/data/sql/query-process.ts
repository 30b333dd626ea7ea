import { runQuery } from './run-query';
import { serveTasks } from '../../common/processes/serve-tasks';

serveTasks(runQuery);
