import { unescapeSegment } from './blob-address';

/** The columns that a path's `key=value` folders give. Spark's mark for a null becomes an empty text. */
export function partitionOf(name: string): Record<string, string> | undefined {
  const pairs = name
    .split('/')
    .slice(0, -1)
    .flatMap((folder) => {
      const [, key, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
      return key
        ? [
            [
              unescapeSegment(key),
              value === '__HIVE_DEFAULT_PARTITION__' ? '' : unescapeSegment(value),
            ] as const,
          ]
        : [];
    });
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}
