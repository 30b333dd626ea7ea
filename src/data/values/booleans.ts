const truths = new Map<string, boolean>(
  Object.entries({
    true: '1 1.0 true t yes y on wahr ja vrai oui verdadero sí si sì vero verdadeiro sim waar prawda tak',
    false: '0 0.0 false f no n off falsch nein faux non falso não onwaar nee fałsz nie',
  }).flatMap(([truth, words]) => words.split(' ').map((word): [string, boolean] => [word, truth === 'true'])),
);

/** What `1`, `True`, `yes` or `FALSCH` says. Undefined for any other value. */
export function truthOf(cell: string | number | boolean): boolean | undefined {
  return truths.get(String(cell).trim().toLowerCase());
}

/** Whether a column's different values are one spelling of true and one of false. */
export function areBooleans(values: readonly string[]): boolean {
  const found = new Set(values.map(truthOf));
  return values.length === 2 && found.has(true) && found.has(false);
}
