import { z } from 'zod';
import { MAX_CLASSES } from '../../../ml/task';

/** The most values that one vector of features may hold. */
export const MAX_WIDTH = 100_000;

const DENSE = 1;
export const width = z.int().min(0).max(MAX_WIDTH);
const integers = z.array(z.int().nonnegative()).nullable();
const values = z.array(z.number());

function scatter(size: number, positions: number[], stored: number[], context: z.RefinementCtx): number[] {
  if (
    positions.length !== stored.length ||
    positions.some((position) => !(position >= 0 && position < size))
  ) {
    context.addIssue('the positions do not fit the values');
    return z.NEVER;
  }
  const dense = new Array<number>(size).fill(0);
  positions.forEach((position, i) => (dense[position] = stored[i]));
  return dense;
}

/** Spark's `VectorUDT`, dense or sparse, as its values. */
export const vector = z
  .object({ type: z.int(), size: width.nullable(), indices: integers, values })
  .transform(({ type, size, indices, values }, context) =>
    type === DENSE ? values : scatter(size ?? 0, indices ?? [], values, context),
  );

/** Spark's `MatrixUDT`, dense or compressed, as its rows. Untransposed, it is stored column by column. */
export const matrix = z
  .object({
    type: z.int(),
    numRows: z.int().min(1).max(MAX_CLASSES),
    numCols: width,
    colPtrs: integers,
    rowIndices: integers,
    values,
    isTransposed: z.boolean(),
  })
  .transform(({ type, numRows, numCols, colPtrs, rowIndices, values, isTransposed }, context) => {
    const stride = isTransposed ? numCols : numRows;
    let major = 0;
    const positions = (rowIndices ?? []).map((minor, i) => {
      while (colPtrs && colPtrs[major + 1] <= i) major++;
      return major * stride + minor;
    });
    const size = numRows * numCols;
    const flat = scatter(size, type === DENSE ? [...Array(size).keys()] : positions, values, context);
    return Array.from({ length: numRows }, (_, row) =>
      Array.from({ length: numCols }, (_, column) =>
        isTransposed ? flat[row * stride + column] : flat[column * stride + row],
      ),
    );
  });
