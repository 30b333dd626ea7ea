/** Local time is that of `zone` plus `shift` seconds. A place whose clocks never change is UTC with a shift. */
export interface Clock {
  zone: string;
  shift: number;
}

/** The offsets at which the US changes its clocks. Those of Hawaii and the territories are not among them. */
const zonesByOffset = new Map([
  [-5, 'America/New_York'],
  [-6, 'America/Chicago'],
  [-7, 'America/Denver'],
  [-8, 'America/Los_Angeles'],
  [-9, 'America/Anchorage'],
]);

const offsetsByName = new Map(
  Object.entries({ AST: -4, EST: -5, CST: -6, MST: -7, PST: -8, AKST: -9, HST: -10 }),
);

/** Arizona's airports by IATA code and BTS id, and their stations by WBAN. */
const arizona = {
  airports: new Set([
    ...['PHX', 'TUS', 'FLG', 'YUM', 'GCN', 'AZA', 'IWA', 'PRC', 'PGA', 'IFP', 'IGM', 'HII', 'SOW'],
    ...['14107', '15376', '11695', '16218', '11869', '10466', '14237'],
  ]),
  stations: new Set(['23183', '23160', '3103', '23195', '3145', '3195', '23104', '23184', '3162']),
};

/** Adak shares Hawaii's offset, but changes its clocks. */
const adak = new Set(['ADK', '10165']);

function hoursEast(text: string): number | undefined {
  const plain = text.toUpperCase().replace('−', '-').replace(',', '.');
  const parts = /^(?:UTC|GMT)? ?([+-]?)(\d\d?(?:\.\d+)?)(?::([0-5]\d))?$/.exec(plain);
  if (!parts) return offsetsByName.get(plain);
  return (parts[1] === '-' ? -1 : 1) * (Number(parts[2]) + Number(parts[3] ?? 0) / 60);
}

/**
 * The clock of a station whose zone is an IANA name or a standard offset in hours; undefined if it is neither.
 * `zoneNames` gives each IANA name by its lower case.
 */
export function clockOf(
  { timeZone, wban, airports }: { timeZone: string; wban: string; airports: string[] },
  zoneNames: ReadonlyMap<string, string>,
): Clock | undefined {
  const hours = hoursEast(timeZone);
  if (hours === undefined) {
    const zone = zoneNames.get(timeZone.toLowerCase().replaceAll(' ', '_'));
    return zone === undefined ? undefined : { zone, shift: 0 };
  }
  if (hours < -12 || hours > 14) return undefined;
  const isAmong = (known: Set<string>) => airports.some((airport) => known.has(airport));
  if (hours === -10 && isAmong(adak)) return { zone: 'America/Adak', shift: 0 };
  const inArizona = hours === -7 && (isAmong(arizona.airports) || arizona.stations.has(wban));
  const zone = inArizona ? undefined : zonesByOffset.get(hours);
  return zone ? { zone, shift: 0 } : { zone: 'UTC', shift: Math.round(3600 * hours) };
}

/** A clock time as seconds since 1970 in UTC. Of an hour that the clocks repeat, it is the first. */
export function clockTimeToUtcSql(time: string, zone: string): string {
  const utc = (local: string) => `epoch(timezone(${zone}, ${local}))`;
  return `least(${utc(time)}, ${utc(`${time} - INTERVAL 1 HOUR`)} + 3600)`;
}

/** Seconds by which a zone's standard time is ahead of UTC in a year: the lesser of winter's and summer's. */
export function standardOffsetSql(zone: string, year: string): string {
  const offsets = [1, 7]
    .map((month) => `make_timestamp(${year}, ${month}, 1, 0, 0, 0)`)
    .map((time) => `epoch(${time}) - epoch(timezone(${zone}, ${time}))`);
  return `least(${offsets.join(', ')})`;
}
