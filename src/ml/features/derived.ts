import { z } from 'zod';
import { compileExpression } from '../expressions/compile';
import { parseExpression, usesOf } from '../expressions/parse';
import { numberFeature, type Encoder } from './encoder';

export const derivedSchema = z.object({
  kind: z.literal('derived'),
  inputs: z.array(z.int().nonnegative()).min(1),
  name: z.string().min(1),
  expression: z.string().describe('A formula of the inputs, by their names.'),
});
export type Derived = z.infer<typeof derivedSchema>;

export const derivedEncoder: Encoder<Derived> = {
  outputs: ({ name }) => [numberFeature(name)],
  compile({ expression }, inputs) {
    const evaluate = compileExpression(parseExpression(expression), (use) => {
      const input = inputs.findIndex(({ name }) => name === use.name);
      if (use.kind === 'is')
        return (_values, texts) =>
          (texts[input] ?? null) === null ? NaN : Number(String(texts[input]) === use.text);
      // A number that is used as a category has its level's index as its value.
      if (inputs[input].kind === 'category') return (_values, texts) => Number(texts[input] ?? NaN);
      return (values) => values[input];
    });
    return (values, texts, at) => void (values[at] = evaluate(values, texts));
  },
  fits: ({ expression }, own) =>
    usesOf(parseExpression(expression)).every((use) => own.some(({ name }) => name === use.name)),
};
