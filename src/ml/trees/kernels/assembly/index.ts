// The scoring kernels: AssemblyScript, compiled by scripts/build-kernels.mjs. The caller lays out the memory and
// passes addresses; ../kernels.ts describes each export.
export { rankValues, takeLevels } from './coding';
export { addLeafValues, lookUp, walkCells, walkNodes } from './scoring';
