/** Without weights, every value counts once. */
export function weightedMean(values: Float64Array, weights?: Float64Array): number {
  let [sum, total] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    sum += (weights ? weights[i] : 1) * values[i];
    total += weights ? weights[i] : 1;
  }
  return sum / total;
}

function swap(list: Float64Array | undefined, i: number, j: number): void {
  if (!list) return;
  const first = list[i];
  list[i] = list[j];
  list[j] = first;
}

/**
 * The least value that has at least `level` of the weight at or below it, by quickselect. Where a value has exactly that
 * much, it is midway to the next. It reorders both lists.
 */
export function selectQuantile(values: Float64Array, level: number, weights?: Float64Array): number {
  let wanted = level * (weights ? weights.reduce((sum, weight) => sum + weight, 0) : values.length);
  for (let from = 0, to = values.length; from < to;) {
    const pivot = values[(from + to) >> 1];
    let [less, more, lessWeight, equalWeight] = [from, to, 0, 0];
    for (let i = from; i < more;) {
      if (values[i] > pivot) {
        swap(values, i, --more);
        swap(weights, i, more);
      } else if (values[i] < pivot) {
        lessWeight += weights ? weights[i] : 1;
        swap(values, i, less);
        swap(weights, i++, less++);
      } else {
        equalWeight += weights ? weights[i] : 1;
        i++;
      }
    }
    if (less > from && wanted <= lessWeight) to = less;
    else if (wanted > lessWeight + equalWeight && more < to)
      [from, wanted] = [more, wanted - lessWeight - equalWeight];
    else if (wanted < lessWeight + equalWeight || more === values.length) return pivot;
    else return pivot / 2 + values.subarray(more).reduce((least, x) => Math.min(least, x)) / 2;
  }
  return NaN;
}

export const quantileOf = (values: Float64Array, level: number, weights?: Float64Array): number =>
  selectQuantile(values.slice(), level, weights?.slice());
