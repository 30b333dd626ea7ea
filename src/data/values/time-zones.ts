const quarterHour = 900;
const maxCachedOffsets = 100_000;

interface Zone {
  format: Intl.DateTimeFormat;
  /** Seconds east of UTC, by the quarter of an hour: clocks change only on those. */
  offsets: Map<number, number>;
}

const zones = new Map<string, Zone>();

function zoneNamed(timeZone: string): Zone {
  let zone = zones.get(timeZone);
  if (!zone) {
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    zones.set(timeZone, (zone = { format, offsets: new Map() }));
  }
  return zone;
}

/** Seconds by which clocks in an IANA zone are ahead of UTC at an instant. */
export function offsetAt(timeZone: string, utcSeconds: number): number {
  if (timeZone === 'UTC') return 0;
  const { format, offsets } = zoneNamed(timeZone);
  const slot = Math.floor(utcSeconds / quarterHour);
  let offset = offsets.get(slot);
  if (offset === undefined) {
    const parts = /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(slot * quarterHour * 1000));
    const size = parts ? 3600 * Number(parts[2]) + 60 * Number(parts[3]) + Number(parts[4] ?? 0) : 0;
    offset = parts?.[1] === '-' ? -size : size;
    if (offsets.size >= maxCachedOffsets) offsets.clear();
    offsets.set(slot, offset);
  }
  return offset;
}
