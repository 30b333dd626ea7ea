import { Unprocessable } from '../../../common/errors';
import type { OnnxFile } from '../../graphs/onnx-file';
import { type ModelFile, modelFileSchema } from '../../model-file';

const schema = modelFileSchema
  .pick({
    task: true,
    target: true,
    recipe: true,
    classes: true,
    threshold: true,
    notations: true,
    features: true,
    unnamed: true,
    notices: true,
  })
  .partial({ features: true });
const plainTexts = ['task', 'target', 'recipe'];

export type OwnExport = Pick<ModelFile, keyof typeof schema.shape & Exclude<keyof ModelFile, 'features'>> &
  Partial<Pick<ModelFile, 'features'>>;

/** What an export of tipjar's says of itself. An early one lists no features. */
export function readOwnExport({ producer, metadata }: OnnxFile): OwnExport | undefined {
  if (producer !== 'tipjar') return undefined;
  try {
    const fields = [...metadata].filter(([key]) => key in schema.shape);
    return schema.parse(
      Object.fromEntries(
        fields.map(([key, text]): [string, unknown] => [
          key,
          plainTexts.includes(key) ? text : JSON.parse(text),
        ]),
      ),
    );
  } catch {
    throw new Unprocessable(
      'The ONNX file is an export of tipjar, but its metadata is damaged. Export it again.',
    );
  }
}

/** The outputs of an export that has several. One that is named like a feature has gained a `_`. */
export function ownOutputs({ outputs }: OnnxFile, { task }: OwnExport): { output?: string; label?: string } {
  const find = (wanted: string) => outputs.find((name) => name.replace(/_+$/, '') === wanted);
  if (task === 'regression') return { output: find('value') };
  return { output: find(task === 'binary' ? 'probability' : 'probabilities'), label: find('value') };
}
