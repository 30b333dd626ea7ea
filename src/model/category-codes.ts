import { UnreadableCell } from '../data/values/cell';
import { isPlainNumber } from '../data/values/numbers';
import type { Decoder } from './decoder';
import type { RowSource } from './row-source';

interface CodedInput {
  slot: number;
  levels: readonly string[];
  othersAreMissing: boolean;
  /** Whether a number could also be the name of a level. */
  hasNumericNames: boolean;
}

const found = new WeakMap<Decoder, CodedInput[]>();

function codedInputs(decoder: Decoder): CodedInput[] {
  if (!found.has(decoder)) {
    const inputs = decoder.features.flatMap((feature, slot) => {
      if (feature.kind !== 'category' || !feature.codes) return [];
      const { levels, codes } = feature;
      const hasNumericNames = levels.some((level) => isPlainNumber(level) || /^(true|false)$/.test(level));
      return [{ slot, levels, othersAreMissing: codes === 'any', hasNumericNames }];
    });
    found.set(decoder, inputs);
  }
  return found.get(decoder)!;
}

function levelOf(cell: unknown, { levels, othersAreMissing, hasNumericNames }: CodedInput): unknown {
  const code = typeof cell === 'string' && !hasNumericNames && isPlainNumber(cell) ? Number(cell) : cell;
  if (typeof code !== 'number' || Number.isNaN(code)) return cell;
  if (code in levels) return levels[code];
  if (othersAreMissing && Number.isInteger(code)) return null;
  return new UnreadableCell(
    String(cell),
    `is not the code of a category: those are 0 to ${levels.length - 1}`,
  );
}

/**
 * XGBoost and LightGBM take a number in a matrix for a category's code, and their servers' callers send those.
 * In a named column a number is a code only if no category is called by a number.
 */
export function withCategoryCodes(rows: RowSource): RowSource {
  return {
    ...rows,
    bind(decoder) {
      const read = rows.bind(decoder);
      const coded = codedInputs(decoder).filter((input) => rows.isPositional || !input.hasNumericNames);
      if (coded.length === 0) return read;
      return (row, cells) => {
        read(row, cells);
        for (const input of coded) cells[input.slot] = levelOf(cells[input.slot], input);
      };
    },
  };
}
