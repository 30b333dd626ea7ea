// The kernels that score, and those of networks: AssemblyScript, compiled by scripts/build-kernels.mjs. The caller lays out the memory and
// passes addresses; ../kernels.ts describes each export.
export { rankValues, takeLevels } from './coding';
export { activate, adamStep, multiply, multiplyBySlopes } from './dense';
export { addLeafValues, lookUp, walkCells, walkNodes } from './scoring';
