const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;
/** Outside this range the engine's own sort is as quick, or is preferred because it needs no second array. */
const RADIX_LENGTHS = { least: 2048, most: 2 ** 21 };
/** Which of a float64's two words has its sign and exponent. */
const HIGH = new Uint32Array(Float64Array.of(1).buffer)[0] === 0 ? 1 : 0;
const LOW = 1 - HIGH;
const SLOT_BITS = 13;
const MAX_DISTINCT = 2 ** (SLOT_BITS - 1);
const MAX_RUN_TO_INSERT = 16;

export const wordsOf = (values: Float64Array): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, 2 * values.length);

/** Sorts by counting, and gives true, if few of the values differ, as with hours, prices and a tree's leaves. */
function sortByCounting(values: Float64Array): boolean {
  const words = wordsOf(values);
  const keys = new Float64Array(2 ** SLOT_BITS);
  const keyWords = wordsOf(keys);
  const counts = new Int32Array(keys.length);
  function slotOf(first: number, second: number): number {
    let slot = Math.imul(Math.imul(first, 0x85ebca6b) ^ second, 0x9e3779b1) >>> (32 - SLOT_BITS);
    while (counts[slot] > 0 && (keyWords[2 * slot] !== first || keyWords[2 * slot + 1] !== second))
      slot = (slot + 1) & (keys.length - 1);
    return slot;
  }
  const distinct = new Float64Array(Math.min(MAX_DISTINCT, values.length >> 2));
  let size = 0;
  for (let i = 0; i < values.length; i++) {
    const slot = slotOf(words[2 * i], words[2 * i + 1]);
    if (counts[slot]++ > 0) continue;
    if (size === distinct.length) return false;
    keys[slot] = distinct[size++] = values[i];
  }
  const sorted = wordsOf(distinct.subarray(0, size).sort());
  for (let i = 0, at = 0; i < size; i++)
    values.fill(distinct[i], at, (at += counts[slotOf(sorted[2 * i], sorted[2 * i + 1])]));
  return true;
}

/** With a negative number's bits inverted and another's sign set, high words sort as their numbers do. */
const digitOf = (high: number, shift: number): number =>
  ((high ^ ((high >> 31) | (1 << 31))) >>> shift) & (DIGITS - 1);

/** Moves the numbers from one array to the other in the order of one digit of their high words. */
function sortByDigit(from: Int32Array, to: Int32Array, shift: number): void {
  const places = new Int32Array(DIGITS);
  for (let i = HIGH; i < from.length; i += 2) places[digitOf(from[i], shift)] += 2;
  for (let digit = 0, place = 0; digit < DIGITS; digit++) {
    const size = places[digit];
    places[digit] = place;
    place += size;
  }
  for (let i = 0; i < from.length; i += 2) {
    const place = (places[digitOf(from[i + HIGH], shift)] += 2);
    to[place - 2 + HIGH] = from[i + HIGH];
    to[place - 2 + LOW] = from[i + LOW];
  }
}

function sortRun(values: Float64Array, start: number, end: number): void {
  if (end - start > MAX_RUN_TO_INSERT) return void values.subarray(start, end).sort();
  for (let i = start + 1; i < end; i++) {
    const value = values[i];
    let at = i;
    for (; at > start && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

/** Sorts numbers, none of them NaN, in place as `Float64Array.sort` does. It compares few, which is faster. */
export function sortNumbers(values: Float64Array): Float64Array {
  if (values.length < RADIX_LENGTHS.least || values.length > RADIX_LENGTHS.most) return values.sort();
  if (sortByCounting(values)) return values;
  const [own, spare] = [wordsOf(values), new Int32Array(2 * values.length)];
  sortByDigit(own, spare, 0);
  sortByDigit(spare, own, DIGIT_BITS);
  sortByDigit(own, spare, 2 * DIGIT_BITS);
  own.set(spare);
  // Only numbers that agree in their first six digits or so are still out of order.
  for (let start = 0, end = 1; start < values.length; start = end++) {
    while (end < values.length && own[2 * end + HIGH] === own[2 * start + HIGH]) end++;
    if (end - start > 1) sortRun(values, start, end);
  }
  return values;
}
