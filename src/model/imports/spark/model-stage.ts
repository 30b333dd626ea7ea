import type { Task } from '../../../ml/task';
import type { Predictor } from '../../../ml/predictor';
import type { BoundSlot } from './bind-features';
import type { SavedStage } from './saved-stage';

/** One of Spark's models, read and checked. */
export interface SavedModel {
  task: Task;
  /** The length of the vector that it reads. */
  width: number;
  fold(slots: BoundSlot[]): Predictor;
}

export interface ModelStage {
  /** tipjar's name for it. */
  algorithm: string;
  read(stage: SavedStage): Promise<SavedModel>;
}
