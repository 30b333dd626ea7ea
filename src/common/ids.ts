const LAST_MILLISECOND = 2 ** 48 - 1;

/** Storage lists names in ascending order only, so ids count down with time and the newest comes first. */
export function idPrefixAt(millisecond: number): string {
  return (LAST_MILLISECOND - Math.max(0, millisecond)).toString(16).padStart(12, '0');
}

export const idPattern = /^[0-9a-f]{24}$/;
