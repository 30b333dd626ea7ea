/** What a user can say of how values are written, in a file or in JSON rows. */
export interface ValueOptions {
  decimal?: 'point' | 'comma';
  dateOrder?: 'mdy' | 'dmy' | 'ymd';
  epoch?: 'wall' | 'utc';
  missing?: string;
}

export const hasValueOptions = ({ missing, decimal, dateOrder, epoch }: ValueOptions): boolean =>
  [missing, decimal, dateOrder, epoch].some(Boolean);

/** The spellings in `?missing=`. */
export function missingCodesOf({ missing }: ValueOptions): string[] {
  return missing ? missing.split(',').map((code) => code.trim()) : [];
}
