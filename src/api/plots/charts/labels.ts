const units: [RegExp, string][] = [
  [/^(\w+_amount|surcharge|mta_tax)$/, 'US$'],
  [/^(trip|direct)_distance$/, 'miles'],
  [/^trip_time_in_secs$/, 'seconds'],
  [/_(longitude|latitude)$/, 'degrees'],
  [/_visibility$/, 'miles'],
  [/_celsius$/, '°C'],
  [/_relative_humidity$/, '%'],
  [/_wind_speed$/, 'mph'],
  [/_altimeter$/, 'inHg'],
];

/** A column's name with its unit. Only a recipe's own columns have known units. */
export function withUnit(column: string, recipe: string): string {
  const known = recipe === 'taxi' || recipe === 'flights';
  const unit = known ? units.find(([pattern]) => pattern.test(column))?.[1] : undefined;
  return unit ? `${column} (${unit})` : column;
}

/** `1,234 trips`, `1 trip`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function rounded(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits)));
}

export function totalRows(parts: { rows?: number }[]): number {
  return parts.reduce((sum, { rows = 0 }) => sum + rows, 0);
}

/** `980 trips`, or `980 of 1,000 trips` when the plot leaves some out. */
export function coverage(parts: { rows?: number }[], all: number, noun: string): string {
  const shown = totalRows(parts);
  return shown === all ? counted(all, noun) : `${shown.toLocaleString('en-US')} of ${counted(all, noun)}`;
}
