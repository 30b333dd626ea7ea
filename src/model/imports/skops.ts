import { z } from 'zod';
import { quote, Unprocessable } from '../../common/errors';
import { parseJson } from '../../common/json';
import type { Limits } from '../../common/settings';
import type { SourceFile } from '../../data/tables/source-file';
import type { Booster } from './boosters/booster';
import { conversions } from './conversions';
import { readModelBytes } from './model-bytes';

/** skops spends several levels on each Python object. */
const MAX_DEPTH = 128;

/** A value that skops wrote as JSON inside a string. */
const jsonNode = z.object({ content: z.string() });
const objectOf = <Shape extends z.ZodRawShape>(fields: Shape) =>
  z.object({ content: z.object({ content: z.object(fields) }) });

const schema = objectOf({
  _Booster: objectOf({ _handle: jsonNode }),
  _classes: z.unknown().optional(),
}).extend({ __module__: z.literal('lightgbm.sklearn'), __class__: z.string() });
const classesSchema = z.union([z.object({ file: z.string() }), z.object({ content: z.array(jsonNode) })]);

type Classes = Pick<Booster, 'classes' | 'textClasses'>;

export const isSkops = (files: SourceFile[]): boolean => files.some(({ name }) => name === 'schema.json');

const refuse = (what: string): Error => new Unprocessable(`The skops file ${what}. ${conversions.skops}`);

function readItem(kind: string, item: Buffer): string {
  if (kind === 'b') return String(item[0] !== 0);
  if (kind === 'f') return String(item.length === 4 ? item.readFloatLE() : item.readDoubleLE());
  if (kind === 'U') {
    const points = Array.from({ length: item.length / 4 }, (_, i) => item.readUInt32LE(4 * i));
    return points
      .filter(Boolean)
      .map((point) => String.fromCodePoint(point))
      .join('');
  }
  if (item.length === 8) return String(kind === 'i' ? item.readBigInt64LE() : item.readBigUInt64LE());
  return String(kind === 'i' ? item.readIntLE(0, item.length) : item.readUIntLE(0, item.length));
}

/** The items of a one-dimensional .npy array of numbers or text. An array of objects is a pickle, and is not read. */
function readNpy(bytes: Buffer): Classes {
  const start = 10 + bytes.readUInt16LE(8);
  const [, kind, size] = /'descr': '[<|]([iufbU])([1-9]\d*)'/.exec(bytes.toString('latin1', 10, start)) ?? [];
  if (!kind) throw new TypeError('an array of another type');
  const width = Number(size) * (kind === 'U' ? 4 : 1);
  const classes = Array.from({ length: (bytes.length - start) / width }, (_, i) =>
    readItem(kind, bytes.subarray(start + i * width, start + (i + 1) * width)),
  );
  return { classes, textClasses: kind === 'U' };
}

/**
 * The text of the booster inside a LightGBM estimator that skops saved, as MLflow does, and a classifier's classes.
 * A skops file is a zip of JSON and arrays, so reading it runs nothing.
 */
export async function readSkops(files: SourceFile[], limits: Limits): Promise<{ text: string } & Classes> {
  const bytesOf = (wanted: string) =>
    readModelBytes(
      files.find(({ name }) => name === wanted)!,
      limits,
    );
  const json = parseJson(await bytesOf('schema.json'), { ...limits, jsonDepth: MAX_DEPTH });
  const estimator = schema.safeParse(json).data;
  if (!estimator) {
    const held = z.object({ __class__: z.string() }).safeParse(json).data?.__class__ ?? 'something';
    throw refuse(`holds ${quote(held)}, which is no fitted LightGBM estimator`);
  }
  const { _Booster: booster, _classes: stored } = estimator.content.content;
  try {
    const text = String(JSON.parse(booster.content.content._handle.content));
    if (estimator.__class__ !== 'LGBMClassifier') return { text };
    const classes = classesSchema.parse(stored);
    if ('file' in classes) return { text, ...readNpy(await bytesOf(classes.file)) };
    const labels = classes.content.map(({ content }): unknown => JSON.parse(content));
    return { text, classes: labels.map(String), textClasses: typeof labels[0] === 'string' };
  } catch {
    throw refuse('has a booster or classes that cannot be read');
  }
}
