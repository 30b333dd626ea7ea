import { gather, gatherScores, type Selection } from '../../ml/frame';
import type { Segment } from '../../registry/evaluations/evaluation';
import type { LoadedColumn } from '../inputs/column-loader';
import type { Tested } from './test-metrics';
import type { TestMetrics } from '../../registry/models/version';

export const MAX_SEGMENTS = 200;

function subset(tested: Tested, places: Selection): Tested {
  const { rows, labels, scores, probabilities, below, above, quantiles } = tested;
  const take = (values: Float64Array) => gatherScores(values, values.length / rows.length, places);
  return {
    rows: places.map((i) => rows[i]),
    labels: gather(labels, places),
    scores: take(scores),
    probabilities: probabilities && take(probabilities),
    below: below && take(below),
    above: above && take(above),
    quantiles: quantiles && take(quantiles),
  };
}

/** The metrics of the commonest combinations of some columns' levels, and how many combinations there are. */
export function segmentMetrics(
  tested: Tested,
  by: LoadedColumn[],
  measure: (part: Tested, places: Selection) => TestMetrics,
): { segments: Segment[]; count: number } {
  const groups = new Map<string, number[]>();
  tested.rows.forEach((row, i) => {
    const key = by.map(({ values }) => values[row]).join();
    if (!groups.get(key)?.push(i)) groups.set(key, [i]);
  });
  const commonest = [...groups.values()].sort((a, b) => b.length - a.length).slice(0, MAX_SEGMENTS);
  const segments = commonest.map((list) => {
    const places = Uint32Array.from(list);
    const row = tested.rows[places[0]];
    return {
      values: Object.fromEntries(by.map(({ name, values, levels }) => [name, levels![values[row]] ?? null])),
      rows: places.length,
      metrics: measure(subset(tested, places), places),
    };
  });
  return { segments, count: groups.size };
}
