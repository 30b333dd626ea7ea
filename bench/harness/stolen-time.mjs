import { existsSync, readFileSync } from 'node:fs';

function readTicks() {
  const [user, nice, system, , , irq, softirq, stolen] = readFileSync('/proc/stat', 'utf8')
    .split(/\s+/)
    .slice(1, 9)
    .map(Number);
  return { wanted: user + nice + system + irq + softirq + stolen, stolen };
}

/** Gives a function that tells what share of the wanted processor time a virtual machine's host has kept since. */
export function watchStolenTime() {
  if (!existsSync('/proc/stat')) return () => undefined;
  const before = readTicks();
  return () => {
    const after = readTicks();
    return (after.stolen - before.stolen) / (after.wanted - before.wanted);
  };
}
