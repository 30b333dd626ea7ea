// Fails if folders of src/ or web/ import each other in a circle. A folder's own files count apart from its subfolders.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';

const root = resolve(import.meta.dirname, '..');

/** For each folder, the folders that it imports from, each with one import as the example. */
function folderImports(top) {
  const graph = new Map();
  for (const name of readdirSync(top, { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
    const file = join(top, name);
    const folder = dirname(file);
    if (!graph.has(folder)) graph.set(folder, new Map());
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      if (!fileName.startsWith('.')) continue;
      const path = resolve(folder, fileName);
      const target = existsSync(join(path, 'index.ts')) ? path : dirname(path);
      if (target !== folder) graph.get(folder).set(target, `${relative(root, file)} imports ${fileName}`);
    }
  }
  return graph;
}

function findCycles(graph) {
  const cycles = [];
  const finished = new Set();
  const visit = (folder, path) => {
    if (path.includes(folder)) cycles.push([...path.slice(path.indexOf(folder)), folder]);
    else if (!finished.has(folder)) {
      for (const next of graph.get(folder)?.keys() ?? []) visit(next, [...path, folder]);
      finished.add(folder);
    }
  };
  for (const folder of graph.keys()) visit(folder, []);
  return cycles;
}

for (const top of ['src', 'web']) {
  const graph = folderImports(join(root, top));
  for (const cycle of findCycles(graph)) {
    const steps = cycle.slice(1).map((next, step) => graph.get(cycle[step]).get(next));
    console.error(`These folders import each other:\n  ${steps.join('\n  ')}`);
    process.exitCode = 1;
  }
}
