import { serveTasks } from '../../common/processes/serve-tasks';
import { copyQuery } from './copy-query';

serveTasks(copyQuery);
