interface Unit {
  /** The one spelling that a notation stores. */
  symbol: string;
  dimension: string;
  /** In any unit that the dimension's others share. */
  size: number;
}

/** By dimension: each unit's size, then its spellings, symbol first. Spellings are in Unicode's NFKC form: `m2`. */
const dimensions: Record<string, [number, string][]> = {
  share: [
    [1, '% percent pct'],
    [0.1, '‰'],
    [100, 'fraction'],
  ],
  time: [
    [1e-9, 'ns nanosecond'],
    [1e-6, 'us μs microsecond'],
    [1e-3, 'ms millisecond'],
    [1, 's sec second sek'],
    [60, 'min minute'],
    [3600, 'h hr hour std'],
    [86_400, 'd day'],
    [604_800, 'wk week'],
  ],
  calendar: [
    [1, 'mo month'],
    [12, 'yr year'],
  ],
  length: [
    [0.001, 'mm'],
    [0.01, 'cm'],
    [1, 'm meter metre'],
    [1000, 'km kilometer kilometre'],
    [0.0254, 'in inch inches'],
    [0.3048, 'ft foot feet'],
    [0.9144, 'yd yard'],
    [1609.344, 'mi mile'],
  ],
  area: [
    [1, 'm2 sqm qm'],
    [1e4, 'ha hectare'],
    [1e6, 'km2'],
    [0.09290304, 'ft2 sqft'],
    [4046.8564224, 'acre'],
  ],
  volume: [
    [0.001, 'ml mL cc cm3'],
    [1, 'l L liter litre'],
    [1000, 'm3'],
  ],
  mass: [
    [0.001, 'mg'],
    [1, 'g gram'],
    [1000, 'kg kilogram'],
    [28.349523125, 'oz ounce'],
    [453.59237, 'lb pound'],
  ],
  speed: [
    [1, 'km/h kmh kph'],
    [3.6, 'm/s'],
    [1.609344, 'mph'],
    [1.852, 'kn kt knot'],
  ],
  power: [
    [1, 'W watt'],
    [1000, 'kW'],
  ],
  energy: [
    [1, 'Wh'],
    [1000, 'kWh'],
    [1e6, 'MWh'],
  ],
  celsius: [[1, '°C']],
  fahrenheit: [[1, '°F']],
};

const bySpelling = new Map<string, Unit>(
  Object.entries(dimensions).flatMap(([dimension, units]) =>
    units.flatMap(([size, list]) => {
      const spellings = list.split(' ');
      return spellings.map((spelling): [string, Unit] => [
        spelling,
        { symbol: spellings[0], dimension, size },
      ]);
    }),
  ),
);

/** Case counts in a single letter, since `5G` is no mass. Longer spellings may also be plural or end in a point. */
function findUnit(spelling: string): Unit | undefined {
  const exact = bySpelling.get(spelling);
  if (exact || spelling.length < 2) return exact;
  const word = spelling.toLowerCase().replace(/[ .]/g, '');
  return bySpelling.get(word) ?? (word.length > 2 ? bySpelling.get(word.replace(/s$/, '')) : undefined);
}

export const isKnownUnit = (spelling: string): boolean => findUnit(spelling) !== undefined;

export const isTimeUnit = (unit: string): boolean => findUnit(unit)?.dimension === 'time';

export const isPercentUnit = (unit: string): boolean => findUnit(unit)?.dimension === 'share';

/** `Miles` → `mi`. A word that is no known unit stands for itself, in the singular. */
export function unitSymbol(spelling: string): string {
  return findUnit(spelling)?.symbol ?? spelling.toLowerCase().replace(/(?<=...)s$/, '');
}

/** Takes symbols. NaN if the two measure different things. */
export function convertUnit(value: number, from: string, to: string): number {
  if (from === to) return value;
  const target = findUnit(to);
  const source = findUnit(from === 'm' && target?.dimension === 'time' ? 'min' : from);
  if (!source || source.dimension !== target?.dimension) return NaN;
  // Rounded, so that 0.046 becomes the very number that `4.6` is read as.
  return Number(((value * source.size) / target.size).toPrecision(15));
}
