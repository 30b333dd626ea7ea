import { quote } from '../../../common/errors';
import { MAX_WIDTH } from './linear-algebra';
import type { SavedStage } from './saved-stage';
import { inputSlot, type Slot } from './slots';

/** The columns that a pipeline's stages have made so far. Any other column is one of its inputs. */
export class Columns {
  private readonly made = new Map<string, { slots: Slot[]; isVector: boolean }>();

  has(name: string): boolean {
    return this.made.has(name);
  }

  isVector(name: string): boolean {
    return this.made.get(name)?.isVector ?? false;
  }

  get(name: string): Slot[] {
    return this.made.get(name)?.slots ?? [inputSlot(name)];
  }

  scalar(stage: SavedStage, name: string): Slot {
    if (this.isVector(name)) throw stage.refuse(`it reads the vector ${quote(name)} as one value`);
    return this.get(name)[0];
  }

  vector(stage: SavedStage, name: string, size: number): Slot[] {
    if (!this.isVector(name)) {
      throw stage.refuse(
        `no earlier stage makes the vector ${quote(name)}. Save the whole PipelineModel, with its VectorAssembler or RFormula`,
      );
    }
    const slots = this.get(name);
    if (slots.length !== size) {
      throw stage.refuse(
        `it expects ${size} values in ${quote(name)}, and earlier stages give ${slots.length}. Each of the pipeline's inputs must be a plain column, not a vector`,
      );
    }
    return slots;
  }

  setScalar(name: string, slot: Slot): void {
    this.made.set(name, { slots: [slot], isVector: false });
  }

  setVector(stage: SavedStage, name: string, parts: Slot[][]): void {
    if (parts.reduce((size, part) => size + part.length, 0) > MAX_WIDTH) {
      throw stage.refuse(`its vector ${quote(name)} has over ${MAX_WIDTH} values`);
    }
    this.made.set(name, { slots: parts.flat(), isVector: true });
  }
}
