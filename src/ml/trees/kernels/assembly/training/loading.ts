import { rankValues, takeLevels } from '../coding';
import { CodeTask, featureAt, fieldAt, setup, TransposeTask } from './records';

/** A bin is a code plus 1, so this gives the missing bin. */
const MISSING_CODE: u32 = u32.MAX_VALUE;

export function codeField(task: CodeTask): void {
  const field = task.field;
  const length = task.length;
  const column = field.column + task.first * task.fieldBytes;
  for (let i: u32 = 0; i < field.featureCount; i++) {
    const feature = featureAt(field, i);
    // The codes take the place of the values, which are twice their size.
    const codes = task.values + i * 8 * setup().blockRows;
    const edges = task.edges + 8 * i;
    if (feature.isCategory) takeLevels(length, codes, feature.binCount - 1, MISSING_CODE, codes);
    else rankValues(length, codes, load<u32>(edges), load<u32>(edges, 4), MISSING_CODE, codes);
    const shift = 1 - feature.firstBin;
    const multiplier = feature.multiplier;
    const kept: u32 = i > 0 ? 0xff : 0;
    if (task.fieldBytes === 2) {
      for (let row: u32 = 0; row < length; row++)
        store<u16>(column + 2 * row, load<u32>(codes + 4 * row) + 1);
    } else {
      for (let row: u32 = 0; row < length; row++)
        store<u8>(
          column + row,
          (load<u8>(column + row) & kept) + (load<u32>(codes + 4 * row) + shift) * multiplier,
        );
    }
  }
}

export function transposeStripe(task: TransposeTask): void {
  const stripe = task.stripe;
  const bytes = stripe.fieldBytes;
  const stride = stripe.fieldCount * bytes;
  for (let i: u32 = 0; i < stripe.fieldCount; i++) {
    let from = fieldAt(stripe, i).column + task.first * bytes;
    let to = stripe.rows + task.first * stride + i * bytes;
    const end = from + task.length * bytes;
    if (bytes === 2) for (; from < end; from += 2, to += stride) store<u16>(to, load<u16>(from));
    else for (; from < end; from++, to += stride) store<u8>(to, load<u8>(from));
  }
}
