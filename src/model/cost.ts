import { costOf, type Cost } from '../ml/scoring/cost';
import { predictorsOf, type ModelFile } from './model-file';

export type { Cost };

/** For its part of the answer. */
const PER_ROW = 1000;
const PER_CLASS = 1000;
const PER_FEATURE = 100;
/** A graph runs elsewhere, so this is the cost of sending it a value. */
const PER_GRAPH_FEATURE = 500;
const PER_ENCODING = 1000;

/** It decides where a request is answered, and whether an explanation is allowed. An interval is never explained. */
export function estimateCost(file: ModelFile): Cost {
  const { features, encodings = [], predictor } = file;
  const costs = predictorsOf(file).map((each) => costOf(each, features.length + encodings.length));
  const beside =
    PER_ROW +
    PER_CLASS * (predictor.perClass?.length ?? 0) +
    (file.graph ? PER_GRAPH_FEATURE : PER_FEATURE) * features.length +
    PER_ENCODING * encodings.length;
  return {
    nodes: costs.reduce((sum, { nodes }) => sum + nodes, 0),
    perRow: costs.reduce((sum, { perRow }) => sum + perRow, beside),
    perExplainedRow: costs[0].perExplainedRow + 4 * PER_FEATURE * features.length,
  };
}
