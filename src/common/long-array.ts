import { z } from 'zod';

/**
 * As `z.array(item)`, for millions of items. zod makes several objects for each, so it sees the array only if `accepts`
 * doubts one, and then says what is wrong. `accepts` must pass nothing that `item` would refuse. What it passes is kept as it is.
 */
export function longArray<Item extends z.ZodType>(
  item: Item,
  accepts: (value: unknown) => boolean,
): z.ZodArray<Item> {
  const schema = z.array(item);
  const check = schema._zod.run.bind(schema._zod);
  schema._zod.run = (payload, context) => {
    const value: unknown = payload.value;
    if (!Array.isArray(value) || value.findIndex((each) => !accepts(each)) >= 0)
      return check(payload, context);
    payload.value = value.slice();
    return payload;
  };
  return schema;
}
