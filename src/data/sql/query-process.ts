import { runQuery } from './run-query';
import { serveTasks } from '../../common/serve-tasks';

serveTasks(runQuery);
