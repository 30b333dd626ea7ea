import { quote } from '../common/errors';
import { positionsOf } from '../common/positions';
import type { Derivation, RowRules } from '../data/ingestion/row-rules';
import { parseCategory } from '../data/values/categories';
import type { Value } from '../data/values/cell';
import { levelParser } from '../data/values/levels';
import type { Notation } from '../data/values/notation';
import { isPlainNumber, parseNumber } from '../data/values/numbers';
import type { Input as ModelInput } from '../ml/features/encoder';
import {
  BadInput,
  type InputColumn,
  type InputReader,
  inputReader,
  LARGEST_NUMBER,
  type Warn,
} from './input-reader';
import { type Notes, silentNotes } from './notes';
import { timeParser } from '../data/values/datetimes';

type Feature = ModelInput & { otherLevel?: number; codes?: 'listed' | 'any' };

const parseUtcTime = timeParser('UTC');

const UNRESOLVED = Symbol('unresolved');
const MAX_REMEMBERED_NAMES = 1000;

const missingMessage = (name: string, state: string): string =>
  `${quote(name)} is ${state}, and was scored as a missing value.`;

interface Input {
  read: InputReader;
  derivation?: Derivation;
  /** The slots of `derivation.from`. */
  sources: number[];
}

/**
 * Turns a row as it was sent into a model's feature values. Every route that predicts goes through here.
 *
 * A row arrives as cells by *slot*: the features first, then the columns that they can be derived from.
 * `undefined` in a slot means not sent, which is an error; null means missing, which is a warning.
 */
export class Decoder {
  readonly names: readonly string[];
  /** Whether a name such as `a.b` may stand for a field of a nested object. */
  readonly hasNestedNames: boolean;
  /** `a.` and `a.b.` for the name `a.b.c`. */
  readonly nestedPrefixes: ReadonlySet<string>;
  /** By slot: what each input is, and how the training file wrote it. */
  readonly columns: InputColumn[] = [];
  readonly inputs: Input[] = [];
  /** By slot: a category's code for each level. */
  readonly levels: (ReadonlyMap<string, number> | undefined)[];
  /** By slot, once written: what to say of a feature that was not sent. */
  private readonly absences: string[] = [];
  private readonly emptyMessages: string[] = [];
  /** By the model's own names, and by any that a caller has used. */
  private readonly ownSlots: ReadonlyMap<string, number>;
  private readonly slots = new Map<string, number>();
  /** By slot: the values of the row that was last decoded. Encodings read their texts here. */
  readonly resolved: (Value | undefined | typeof UNRESOLVED)[];
  /** The row that is being decoded, and who hears of it. */
  private row = 0;
  private notes = silentNotes;

  constructor(
    readonly features: readonly Feature[],
    private readonly rules: RowRules,
    private readonly notations?: ReadonlyMap<string, Notation>,
    /** Whether the features' names are made up, so that a caller's columns may bind in order. */
    readonly isUnnamed = false,
  ) {
    for (const feature of features) this.addInput(feature);
    // Sources join the list as it is walked, and so get their own sources.
    for (const input of this.inputs) {
      input.sources = (input.derivation?.from ?? []).map(
        (name) => this.slots.get(name) ?? this.addInput({ name, kind: 'number' }),
      );
    }
    this.names = this.columns.map(({ name }) => name);
    this.ownSlots = new Map(this.slots);
    this.nestedPrefixes = new Set(
      this.names.flatMap((name) => [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index + 1))),
    );
    this.hasNestedNames = this.nestedPrefixes.size > 0;
    this.columns.forEach(({ notation }, slot) => {
      if (isUnnamed) this.slots.set(String(slot), slot);
      if (notation?.header && !this.slots.has(notation.header)) this.slots.set(notation.header, slot);
    });
    this.resolved = this.inputs.map(() => UNRESOLVED);
    this.levels = features.map((feature) =>
      feature.kind === 'category' ? positionsOf(feature.levels) : undefined,
    );
  }

  /** The slot that a caller's column name fills, or -1 if the model has no use for it. */
  slotOf(given: string): number {
    let slot = this.slots.get(given);
    if (slot === undefined) {
      const name = this.rules.columnName(given.trim().normalize('NFC'));
      slot = this.ownSlots.get(name) ?? -1;
      // LightGBM writes a space in a name as an underscore.
      if (slot < 0 && this.notations) slot = this.ownSlots.get(name.replaceAll(' ', '_')) ?? -1;
      if (given.length < 100 && this.slots.size < this.names.length + MAX_REMEMBERED_NAMES) {
        this.slots.set(given, slot);
      }
    }
    return slot;
  }

  /** The features that are neither among the filled slots nor derivable from them. */
  absentFeatures(filled: (slot: number) => boolean): { field: string; message: string }[] {
    const available = (slot: number): boolean =>
      filled(slot) || (this.inputs[slot].sources.length > 0 && this.inputs[slot].sources.every(available));
    return this.features.flatMap(({ name, optional }, slot) =>
      optional || available(slot)
        ? []
        : [{ field: name, message: (this.absences[slot] ??= this.describeAbsence(slot)) }],
    );
  }

  /** Writes one value per feature, and tells whether the row can be scored. `fixed` stands in for one feature's cell. */
  decode(
    cells: unknown[],
    values: Float64Array,
    row: number,
    notes: Notes,
    fixed?: { input: number; value: number },
  ): boolean {
    const { resolved, features } = this;
    for (let slot = 0; slot < resolved.length; slot++) resolved[slot] = UNRESOLVED;
    if (fixed) resolved[fixed.input] = this.valueFor(fixed.input, fixed.value);
    this.row = row;
    this.notes = notes;
    let faulty: string[] | undefined;
    for (let slot = 0; slot < features.length; slot++) {
      try {
        values[slot] = this.encode(slot, this.resolve(slot, cells), cells[slot]);
      } catch (error) {
        if (!(error instanceof BadInput)) throw error;
        if (features[slot].optional) {
          this.warn(error.field, `${error.message} It was scored as a missing value.`, 'missing');
          values[slot] = NaN;
          continue;
        }
        // One bad time spoils every feature derived from it, and is reported once.
        if (!faulty?.includes(error.field)) notes.fail(row, error.field, error.message);
        (faulty ??= []).push(error.field);
      }
    }
    return faulty === undefined;
  }

  /** Says what `decode` would of a feature's value that is missing or an unseen level, and gives its number. */
  encodeUnknown(slot: number, value: Value, cell: unknown, row: number, notes: Notes): number {
    this.row = row;
    this.notes = notes;
    return this.encode(slot, value, cell);
  }

  private readonly warn: Warn = (field, message, cause, value) =>
    this.notes.warn(this.row, field, message, cause, value);

  private addInput(feature: Feature): number {
    const { name, kind, format } = feature;
    const { parsers, types, derivations } = this.rules;
    const notation = this.notations && (this.notations.get(name) ?? {});
    const levels = feature.kind === 'category' ? feature.levels : undefined;
    const parseLevel = notation ? levelParser(levels ?? [], notation) : parseCategory;
    const ownType = format === 'datetime' ? format : format ? 'category' : kind;
    const parse =
      parsers.get(name) ?? { number: parseNumber, category: parseLevel, datetime: parseUtcTime }[ownType];
    const column = { name, type: types.get(name) ?? ownType, parse, notation, levels };
    this.slots.set(name, this.inputs.length);
    this.columns.push(column);
    this.inputs.push({
      read: inputReader(column, this.warn),
      derivation: derivations.get(name),
      sources: [],
    });
    return this.inputs.length - 1;
  }

  /** The value that a feature's number stands for, as a derivation reads it. */
  private valueFor(slot: number, encoded: number): Value {
    const { levels, type } = this.columns[slot];
    if (!levels) return encoded;
    const level = levels[encoded];
    return type === 'number' && String(Number(level)) === level ? Number(level) : level;
  }

  private encode(slot: number, value: Value | undefined, cell: unknown): number {
    const { name, format, otherLevel } = this.features[slot];
    if (value === undefined) throw new BadInput(name, this.describeAbsence(slot));
    if (value === null) {
      const isCode =
        this.columns[slot].notation?.missing &&
        (typeof cell === 'number' || typeof cell === 'string') &&
        cell;
      const message = isCode
        ? missingMessage(name, `${quote(String(cell))}, which means missing`)
        : (this.emptyMessages[slot] ??= missingMessage(name, 'empty'));
      this.warn(name, message, 'missing');
      return NaN;
    }
    const levels = this.levels[slot];
    if (!levels) {
      const number = format === 'text' ? String(value).length : Number(value);
      if (Math.abs(number) <= LARGEST_NUMBER) return number;
      throw new BadInput(name, `${quote(name)} is ${value}; it must be a number within ±${LARGEST_NUMBER}.`);
    }
    const level = String(value);
    const code = levels.get(level);
    // A text that is new is no fault: its words or its number still count.
    if (code !== undefined || format === 'text') return code ?? NaN;
    if (otherLevel !== undefined && isPlainNumber(level)) return otherLevel;
    const message = `${quote(name)} is ${quote(level)}, which training never saw; it was scored as missing.`;
    this.warn(name, message, 'unseen', level);
    return NaN;
  }

  /** An input is parsed only if a feature needs it, so a bad value that nothing uses costs nothing. */
  private resolve(slot: number, cells: unknown[]): Value | undefined {
    const known = this.resolved[slot];
    if (known !== UNRESOLVED) return known;
    const input = this.inputs[slot];
    let value: Value | undefined;
    if (input.derivation?.wins) {
      const derived = this.derive(input, input.derivation, cells);
      value = derived ?? either(input.read(cells[slot]), derived);
    } else {
      value = input.read(cells[slot]);
      if (input.derivation) value ??= either(this.derive(input, input.derivation, cells), value);
    }
    return (this.resolved[slot] = value);
  }

  private derive({ sources }: Input, derivation: Derivation, cells: unknown[]): Value | undefined {
    const values = sources.map((source) => this.resolve(source, cells));
    if (values.includes(undefined)) return undefined;
    return values.includes(null) ? null : derivation.compute(values as NonNullable<Value>[]);
  }

  private describeAbsence(slot: number): string {
    const roots = (at: number): string[] =>
      this.inputs[at].sources.length ? this.inputs[at].sources.flatMap(roots) : [this.names[at]];
    const sources = this.inputs[slot].sources.flatMap(roots).map(quote).join(' and ');
    const derive = sources ? `, or ${sources} to derive it from` : '';
    return `${quote(this.names[slot])} was not sent. Send it (null if it is unknown)${derive}.`;
  }
}

/** The first that was sent. */
function either(first: Value | undefined, second: Value | undefined): Value | undefined {
  return first === undefined ? second : first;
}
