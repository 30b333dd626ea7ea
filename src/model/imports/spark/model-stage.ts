import type { Task } from '../../../ml/frame';
import type { Predictor } from '../../../ml/predictor';
import type { BoundSlot } from './bind-features';
import type { SavedStage } from './saved-stage';

/** One of Spark's models, read and checked. */
export interface SavedModel {
  /** The length of the vector that it reads. */
  width: number;
  fold(slots: BoundSlot[]): Predictor;
}

export interface ModelStage {
  /** tipjar's name for it. */
  algorithm: string;
  task: Task;
  read(stage: SavedStage): Promise<SavedModel>;
}

export function refuseClasses(stage: SavedStage, count: number): Error {
  return stage.refuse(`it has ${count} classes, and tipjar serves only models with two`);
}
