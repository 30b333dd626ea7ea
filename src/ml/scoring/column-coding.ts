import { padEdges, type Kernels } from '../trees/kernels/kernels';
import type { MemoryImage } from './kernel-memory';

/** How a feature's values become 32-bit codes. */
export interface ColumnCoding {
  feature: number;
  /** The code of a missing value. */
  missing: number;
  /** A size of 0 marks a category. */
  edges: { address: number; size: number };
}

/** Puts a number's thresholds into the image. A category has none. */
export function addEdges(image: MemoryImage, thresholds: Float64Array | null): ColumnCoding['edges'] {
  const padded = thresholds ? padEdges(thresholds) : new Float64Array();
  return { address: image.add(padded), size: padded.length };
}

/** Codes the float64s at the address `values`, and writes them at `codes`. */
export function codeValues(
  kernels: Kernels,
  { edges, missing }: ColumnCoding,
  rows: number,
  values: number,
  codes: number,
): void {
  if (edges.size > 0) kernels.rankValues(rows, values, edges.address, edges.size, missing, codes);
  else kernels.takeLevels(rows, values, missing, missing, codes);
}
