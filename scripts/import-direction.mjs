import { dirname, relative, resolve, sep } from 'node:path';

const source = resolve(import.meta.dirname, '../src');

/** The folders of `src/`. Each may import only from those before it. */
const layers = ['common', 'ml', 'storage', 'data', 'model', 'registry', 'jobs', 'api', 'client', 'cli'];

/** Packages, each with the layers that may import it. */
const restricted = [
  [/^(@nestjs\/|fastify$|class-validator$|class-transformer$)/, (layer) => ['api', 'cli'].includes(layer)],
  [/^@azure\//, (layer) => layer === 'storage'],
  [/^(@duckdb\/|node:(fs|net|http|child_process))/, (layer) => layer !== 'ml'],
];

const layerOf = (path) => relative(source, path).split(sep)[0];

/** The entry points, directly in `src/`, come after every folder. */
const rankOf = (layer) => (layers.includes(layer) ? layers.indexOf(layer) : layers.length);

function mayImport(file, name) {
  const layer = layerOf(file);
  if (!name.startsWith('.'))
    return restricted.every(([pattern, allows]) => !pattern.test(name) || allows(layer));
  return rankOf(layerOf(resolve(dirname(file), name))) <= rankOf(layer);
}

/** An ESLint rule that holds the imports of `src/` to the order of its folders. */
export const importDirection = {
  create(context) {
    function check(node) {
      const name = node.source?.value;
      if (typeof name !== 'string' || mayImport(context.filename, name)) return;
      context.report({ node, message: `src/${layerOf(context.filename)} may not import "${name}".` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
