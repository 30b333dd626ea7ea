const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;
const SMALL = 2 ** 13;
/** Outside this range the engine's own sort is as quick, or is preferred because it needs no second array. */
const RADIX_LENGTHS = { least: 2048, most: 2 ** 21 };
/** Which of a float64's two words has its sign and exponent. */
const HIGH = new Uint32Array(Float64Array.of(1).buffer)[0] === 0 ? 1 : 0;
const LOW = 1 - HIGH;

/** Moves the numbers from one array to the other in the order of one digit. False if all have the same there. */
function sortByDigit(
  from: Int32Array,
  to: Int32Array,
  word: number,
  shift: number,
  places: Int32Array,
): boolean {
  places.fill(0);
  for (let i = word; i < from.length; i += 2) places[(from[i] >>> shift) & (DIGITS - 1)] += 2;
  if (places[(from[word] >>> shift) & (DIGITS - 1)] === from.length) return false;
  for (let digit = 0, place = 0; digit < DIGITS; digit++) {
    const size = places[digit];
    places[digit] = place;
    place += size;
  }
  for (let i = 0; i < from.length; i += 2) {
    const place = (places[(from[i + word] >>> shift) & (DIGITS - 1)] += 2);
    to[place - 2] = from[i];
    to[place - 1] = from[i + 1];
  }
  return true;
}

/** Sorts by counting, and gives true, if all the values are small whole numbers, as hours and counts are. */
function sortSmallCounts(values: Float64Array): boolean {
  const counts = new Int32Array(SMALL);
  for (let i = 0; i < values.length; i++) {
    const whole = values[i] & (SMALL - 1);
    if (!Object.is(whole, values[i])) return false;
    counts[whole]++;
  }
  for (let whole = 0, at = 0; at < values.length; whole++) values.fill(whole, at, (at += counts[whole]));
  return true;
}

/** Sorts numbers, none of them NaN, in place as `Float64Array.sort` does. It compares none, which is faster. */
export function sortNumbers(values: Float64Array): Float64Array {
  if (values.length < RADIX_LENGTHS.least || values.length > RADIX_LENGTHS.most) return values.sort();
  if (sortSmallCounts(values)) return values;
  const own = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  // With a negative number's bits inverted and another's sign set, the bits sort as the numbers do.
  for (let i = 0; i < own.length; i += 2) {
    const negative = own[i + HIGH] >> 31;
    own[i + LOW] ^= negative;
    own[i + HIGH] ^= negative | (1 << 31);
  }
  let from: Int32Array = own;
  let to: Int32Array = new Int32Array(own.length);
  const places = new Int32Array(DIGITS);
  for (const word of [LOW, HIGH]) {
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      if (sortByDigit(from, to, word, shift, places)) [from, to] = [to, from];
    }
  }
  for (let i = 0; i < own.length; i += 2) {
    const negative = ~from[i + HIGH] >> 31;
    own[i + LOW] = from[i + LOW] ^ negative;
    own[i + HIGH] = from[i + HIGH] ^ (negative | (1 << 31));
  }
  return values;
}
