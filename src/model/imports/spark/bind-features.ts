import { quote, Unprocessable } from '../../../common/errors';
import type { Feature } from '../../../ml/frame';
import { cutsAround, type LevelSlot, type LineSlot, type Slot, type StepSlot } from './slots';

/** How the imported model's recipe names columns and spells their categories. */
export interface Spelling {
  columnName(given: string): string;
  category(column: string, label: string): string | null;
}

/** A slot as a function of one of the model's features. A category's `at` takes the index of a level. */
export type BoundSlot = { feature: number } & (
  LineSlot | StepSlot | { kind: 'category'; levelCount: number; at: (level: number) => number }
);

export interface Binding {
  features: Feature[];
  slots: BoundSlot[];
  warnings: string[];
}

/** The one-hot slots of a column share one array of labels, so that it is worked on once. */
const labelSets = (slots: LevelSlot[]): string[][] => [...new Set(slots.map(({ labels }) => labels))];

function bindCategory(
  name: string,
  feature: number,
  slots: LevelSlot[],
  spelling: Spelling,
  binding: Binding,
) {
  const indexes = new Map<string[], Map<string | null, number>>();
  for (const labels of labelSets(slots)) {
    const index = new Map<string | null, number>();
    labels.forEach((label, position) => {
      const level = spelling.category(name, label);
      const twin = index.get(level);
      const caveat = (reading: string) =>
        binding.warnings.push(
          `In ${quote(name)}, tipjar reads ${quote(label)} as ${reading}; Spark does not.`,
        );
      if (level === null) caveat('missing');
      else if (twin !== undefined) caveat(quote(labels[twin]));
      if (twin === undefined) index.set(level, position);
    });
    indexes.set(labels, index);
  }
  const spelled = [...indexes.values()].flatMap((index) => [...index.keys()]);
  const levels = [...new Set(spelled.filter((level) => level !== null))];
  binding.features.push({ name, kind: 'category', levels });
  return slots.map((slot): BoundSlot => {
    const index = indexes.get(slot.labels)!;
    // A label that spells missing, such as "NA", can only arrive as a missing value, so that takes its route.
    const at = (level: number): number => slot.at(index.get(levels[level] ?? null) ?? NaN);
    return { feature, kind: 'category', levelCount: levels.length, at };
  });
}

/** A column that is used as a number stays one. Where it is indexed too, each label is a step one float wide. */
function bindNumber(name: string, feature: number, slots: Slot[], binding: Binding): BoundSlot[] {
  binding.features.push({ name, kind: 'number' });
  const steps = new Map<string[], { index: Map<number, number>; cuts: number[] }>();
  for (const labels of labelSets(slots.filter((slot) => slot.kind === 'levels'))) {
    const keys = labels.map((label) =>
      /^(true|false)$/.test(label) ? Number(label === 'true') : Number(label),
    );
    const index = new Map(keys.map((key, position) => [key, position]));
    index.delete(NaN);
    steps.set(labels, { index, cuts: cutsAround((x) => x, [...index.keys()]) });
  }
  return slots.map((slot) => {
    if (slot.kind !== 'levels') return { ...slot, feature };
    const { index, cuts } = steps.get(slot.labels)!;
    return { feature, kind: 'steps', column: slot.column, cuts, at: (x) => slot.at(index.get(x) ?? NaN) };
  });
}

/** Makes a feature of each input column that reaches the model's vector. */
export function bindFeatures(slots: Slot[], spelling: Spelling): Binding {
  const positions = new Map<string, number[]>();
  slots.forEach(({ column }, position) => {
    if (!positions.has(column)) positions.set(column, []);
    positions.get(column)!.push(position);
  });
  const binding: Binding = { features: [], slots: [], warnings: [] };
  for (const [feature, [column, used]] of [...positions].entries()) {
    const name = spelling.columnName(column);
    if (binding.features.some((other) => other.name === name)) {
      throw new Unprocessable(
        `The recipe reads two of the pipeline's columns as ${quote(name)}. Use ?recipe=table.`,
      );
    }
    const own = used.map((position) => slots[position]);
    const bound = own.every((slot) => slot.kind === 'levels')
      ? bindCategory(name, feature, own, spelling, binding)
      : bindNumber(name, feature, own, binding);
    used.forEach((position, i) => (binding.slots[position] = bound[i]));
  }
  return binding;
}
