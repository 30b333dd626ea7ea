import { positionsOf } from '../../common/positions';
import { areBooleans, truthOf } from './booleans';
import { literalCategory, parseCategory } from './categories';
import { BadValue, type Parser } from './cell';
import { undefused } from './csv';
import { isMissingCategory } from './missing';
import type { Notation } from './notation';
import { isPlainNumber } from './numbers';

/** The levels that spell numbers, by those numbers and their float32 forms. Null where two levels share one. */
type NumericLevels = Map<number, string | null>;

const STEP_LEVELS = 2000;

const indexes = new WeakMap<readonly string[], NumericLevels>();

/** Indexes the levels by number, in steps, for a caller that has others to serve. The list must not change afterwards. */
export function* prepareNumericLevels(levels: readonly string[]): Iterable<void> {
  const byNumber: NumericLevels = new Map();
  const add = (key: number, level: string): unknown => byNumber.set(key, byNumber.has(key) ? null : level);
  for (const [i, level] of levels.entries()) {
    if (i % STEP_LEVELS === 0) yield;
    if (!isPlainNumber(level)) continue;
    const number = Number(level);
    add(number, level);
    if (!Number.isInteger(number) && Math.fround(number) !== number) add(Math.fround(number), level);
  }
  indexes.set(levels, byNumber);
}

function levelsByNumber(levels: readonly string[]): NumericLevels {
  if (!indexes.has(levels)) Array.from(prepareNumericLevels(levels));
  return indexes.get(levels)!;
}

/** The ways to write a time of day in whole minutes. */
function clockSpellings(text: string): string[] {
  const [, hour, minute] = /^0?(\d\d?):(\d\d)(?::00)?$/.exec(text) ?? [];
  return hour
    ? [hour, hour.padStart(2, '0')].flatMap((each) => [`${each}:${minute}`, `${each}:${minute}:00`])
    : [];
}

/**
 * Gives the level that a cell means, or the cell's own spelling if it means none. A level as it is written comes
 * first, so that `NA` can be one. A number has lost its spelling, so it finds the only level of that value.
 */
export function levelParser(levels: readonly string[], { literal, boolean }: Notation): Parser {
  const known = positionsOf(levels);
  const byTruth = new Map(boolean ? levels.map((level) => [truthOf(level), level]) : []);
  byTruth.delete(undefined);

  function fromNumber(cell: number): string | null {
    const spelled = parseCategory(cell)!;
    const level = known.has(spelled) ? spelled : levelsByNumber(levels).get(cell);
    if (level !== undefined && Number.isInteger(cell) && !Number.isSafeInteger(cell)) {
      throw new BadValue(
        'has too many digits to be exact as a float. Send it as text or as a 64-bit integer',
      );
    }
    return level ?? byTruth.get(truthOf(cell)) ?? spelled;
  }
  function fromText(cell: string): string | null {
    const text = literalCategory(cell.trim());
    if (known.has(text)) return text;
    if (isMissingCategory(text)) return null;
    // pandas and Spark write a whole number as `2.0` once its column has a missing value.
    const respelled = literal ? text.replace(/^(-?\d+)\.0+$/, '$1') : parseCategory(text)!;
    const other = [respelled, undefused(text), ...clockSpellings(text)].find((each) => known.has(each));
    if (other !== undefined) return other;
    const isScientific = !literal && /e/i.test(text) && isPlainNumber(text);
    const level = isScientific ? levelsByNumber(levels).get(Number(text)) : undefined;
    return level ?? byTruth.get(truthOf(text)) ?? (literal ? text : respelled);
  }
  return (cell) => {
    if (typeof cell === 'number') return fromNumber(cell);
    return typeof cell === 'string' && known.has(cell) ? cell : fromText(String(cell));
  };
}

/** The value of a column that a user names in any spelling: `1.0` for `1`, `True` or `1` for `true`. */
export function findLevel(levels: readonly string[], given: string): string | undefined {
  const level = levelParser(levels, { boolean: areBooleans(levels) })(given);
  return levels.find((each) => each === level);
}
