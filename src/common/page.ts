export interface PageQuery {
  limit: number;
  /** The previous page's `next`. */
  cursor?: string;
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

const READS_AT_ONCE = 16;

/** One page of what `read` gives for sorted keys. A key that has been deleted since it was listed is passed over. */
export async function readPage<Item>(
  keys: readonly string[],
  order: 'ascending' | 'descending',
  { limit, cursor }: PageQuery,
  read: (key: string) => Promise<Item | undefined>,
): Promise<Page<Item>> {
  const rest = (order === 'ascending' ? keys : keys.toReversed()).filter(
    (key) => !cursor || (order === 'ascending' ? key > cursor : key < cursor),
  );
  const wanted = rest.slice(0, limit);
  const items: Item[] = [];
  for (let start = 0; start < wanted.length; start += READS_AT_ONCE) {
    const found = await Promise.all(wanted.slice(start, start + READS_AT_ONCE).map(read));
    items.push(...found.filter((item) => item !== undefined));
  }
  return { items, next: rest.length > limit ? wanted[limit - 1] : null };
}
