import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { tipjarVersion } from '../../dist/common/package-info.js';

export function printMachine() {
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(
    `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory}, ${process.platform} ${process.arch}`,
  );
  console.log(
    `tipjar ${tipjarVersion} on Node ${process.versions.node}. Load average at the start: ${loadavg()[0].toFixed(2)}`,
  );
}

function printTable(lines) {
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  for (const line of lines)
    console.log(`| ${line.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}

/** Prints a case's result as Markdown. The first line of `table` is its header; a verdict is `{ text, met }`, with no `met` where there is no target. */
export function printResult({ title, table, verdicts = [], fault, skipped }) {
  console.log(`\n### ${title}\n`);
  if (skipped) return console.log(`SKIPPED, since ${skipped}.`);
  const [header, ...rows] = table;
  printTable([header, header.map(() => '---'), ...rows]);
  for (const { text, met } of verdicts) {
    const outcome = met === undefined ? '' : `: ${met ? 'met' : 'MISSED'}`;
    console.log(`\n${text}${fault ? '' : outcome}.`);
  }
  if (fault) console.log(`\nVOID, since ${fault}.`);
}
