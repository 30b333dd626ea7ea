import { isUtf8 } from 'node:buffer';
import { type BoosterInput, damaged, unknownField } from './booster';
import type { XgboostCategories } from './xgboost-schema';

type Names = Pick<BoosterInput, 'names' | 'namesFault'>;

/** XGBoost numbers its integer types from int8, each signed one before its unsigned one, up to uint64. */
const INT8 = 9;
const UINT64 = 16;

/** UBJSON has no unsigned type past a byte, so XGBoost writes the same bits as a signed one. */
function wholeNumbers(values: unknown[], type: number): Names {
  if (!Number.isInteger(type) || type < INT8 || type > UINT64)
    throw unknownField('xgboost', `cats.enc.type=${type}`);
  if (!values.every(Number.isSafeInteger)) return { namesFault: 'some are too large to be read exactly' };
  const [isUnsigned, bits] = [(type - INT8) % 2 === 1, 8 << ((type - INT8) >> 1)];
  const numbers = (values as number[]).map(BigInt);
  return { names: numbers.map((value) => String(isUnsigned ? BigInt.asUintN(bits, value) : value)) };
}

/** Before XGBoost 3.4, offsets count characters and values bytes, so names beyond ASCII are cut and shifted. */
export function categoryNames({ offsets, values, type }: XgboostCategories, [major, minor]: number[]): Names {
  if (!offsets) return values.length > 0 ? wholeNumbers(values, type ?? NaN) : {};
  if (offsets.length < 2) return {};
  if (offsets.some((offset, i) => !(offset >= (offsets[i - 1] ?? 0) && offset <= values.length))) {
    throw damaged('xgboost', 'the names of its categories are out of place');
  }
  const bytes = Buffer.from(values as number[]);
  const parts = offsets.slice(1).map((end, i) => bytes.subarray(offsets[i], end));
  const isSound =
    major === 3 && minor < 4 ? bytes.every((byte) => byte < 128) : parts.every((part) => isUtf8(part));
  return isSound
    ? { names: parts.map(String) }
    : { namesFault: 'XGBoost has cut its names short, as it did with letters beyond ASCII before 3.4' };
}
