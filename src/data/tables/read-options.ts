/** What a user can say to settle an ambiguous file. `ReadOptionsDto` describes and checks each. */
export interface ReadOptions {
  columns?: string;
  separator?: string;
  encoding?: string;
  headerLine?: number;
  decimal?: 'point' | 'comma';
  dateOrder?: 'mdy' | 'dmy' | 'ymd';
  epoch?: 'wall' | 'utc';
  missing?: string;
  sheet?: string;
}

/** The spellings in `?missing=`. */
export function missingCodesOf({ missing }: ReadOptions): string[] {
  return missing ? missing.split(',').map((code) => code.trim()) : [];
}

export interface ReadLimits {
  unpackedBytes: number;
  columns: number;
  /** What DuckDB may hold before it spills to disk. */
  memoryBytes: number;
}
