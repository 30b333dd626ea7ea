import { LEAF } from '../../src/ml/predictor';
import type { ModelFile } from '../../src/model/model-file';
import type { Row } from '../../src/model/row-source';
import type { Outputs } from '../support/outputs';
import { ask } from './python';

function neighbours(x: number): number[] {
  if (x === 0) return [-Number.MIN_VALUE, 0, Number.MIN_VALUE];
  const [bits] = new BigInt64Array(Float64Array.of(x).buffer);
  return [...new Float64Array(BigInt64Array.of(bits - 1n, bits, bits + 1n).buffer)];
}

/**
 * For every numeric split, rows that reach it with its threshold and the two floats beside it.
 * Then rows with each feature missing, and with each category unseen.
 */
export function hardRows({ features, predictor, interval }: ModelFile, ordinary: Row[]): Row[] {
  const rows: Row[] = [];
  const trees = [predictor, interval?.below, interval?.above].flatMap((part) => part?.trees ?? []);
  for (const [position, tree] of trees.entries()) {
    const visit = (node: number, row: Row): void => {
      if (tree.feature[node] === LEAF) return;
      const feature = features[tree.feature[node]];
      const set = (value: unknown): Row => ({ ...row, [feature.name]: value });
      if (feature.kind === 'number') {
        const around = neighbours(tree.threshold[node]).sort((a, b) => a - b);
        rows.push(...[...around, null].map(set));
        visit(tree.left[node], set(around[1]));
        visit(tree.right[node], set(around[2]));
        return;
      }
      const left = new Set(tree.levels[node]);
      const current = feature.levels.indexOf(String(row[feature.name]));
      const toward = (side: boolean): Row =>
        current >= 0 && left.has(current) === side
          ? row
          : set(feature.levels.find((_, level) => left.has(level) === side) ?? null);
      rows.push(set(null), toward(true), toward(false));
      visit(tree.left[node], toward(true));
      visit(tree.right[node], toward(false));
    };
    visit(0, ordinary[position % ordinary.length]);
  }
  for (const { name, kind } of features) {
    for (const row of ordinary.slice(0, 20)) {
      rows.push({ ...row, [name]: null }, { ...row, [name]: kind === 'category' ? '-999' : 0 });
    }
  }
  return rows;
}

export function runOnnx(cases: { onnx: Uint8Array; rows: Row[] }[]): Promise<Outputs[]> {
  const encoded = cases.map(({ onnx, rows }) => ({ model: Buffer.from(onnx).toString('base64'), rows }));
  return ask('clients', 'score_onnx.py', { cases: encoded });
}
