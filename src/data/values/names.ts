/** What is left of a column's name without its case, spacing and punctuation: `Fare Amount ($)` → `fareamount`. */
export function nameKey(name: string): string {
  const key = name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\p{M}]/gu, '');
  return key || name;
}

const maxRememberedNames = 1000;

/** Finds a recipe's name for a column from `{ name: [its other names] }`. An unknown name is given back as it is. */
export function columnNamer(names: Record<string, string[]>): (given: string) => string {
  const byKey = new Map(
    Object.entries(names).flatMap(([name, others]) => [name, ...others].map((each) => [nameKey(each), name])),
  );
  const remembered = new Map<string, string>();
  return (given) => {
    let name = remembered.get(given);
    if (name === undefined) {
      name = byKey.get(nameKey(given)) ?? given;
      if (remembered.size >= maxRememberedNames) remembered.clear();
      if (given.length <= 100) remembered.set(given, name);
    }
    return name;
  };
}
