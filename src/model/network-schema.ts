import { z } from 'zod';
import type { Feature } from '../ml/frame';
import type { Network } from '../ml/network-model';

const feature = z.int().nonnegative();
/** No weight of a trained network is near it, and float32 holds it. */
const weights = z.array(z.number().min(-1e30).max(1e30)).min(1);

export const networkSchema = z
  .object({
    inputs: z
      .array(
        z.discriminatedUnion('kind', [
          z.object({
            kind: z.literal('number'),
            feature,
            range: z.array(z.number()).length(2),
            centre: z.number(),
            spread: z.number().positive(),
          }),
          z.object({ kind: z.literal('level'), feature, level: z.int().nonnegative() }),
          z.object({ kind: z.literal('missing'), feature }),
        ]),
      )
      .min(1),
    layers: z
      .array(z.object({ weights: weights.describe('Laid out [input][unit].'), biases: weights }))
      .min(1)
      .describe('Each but the last is followed by a hard swish. The last has a unit for each sum.'),
    scale: z.number().describe("Multiplies the last layer's units."),
    means: z.array(z.number()).describe('Of each input. Only explanations use them.'),
  })
  .meta({ id: 'Network' });

/** Whether its inputs suit their features, and each layer the one before it. */
export function isSound({ inputs, layers, means }: Network, features: Feature[], sums: number): boolean {
  const sizes = [inputs.length, ...layers.map(({ biases }) => biases.length)];
  const suits = inputs.every((input) => {
    const own = features.at(input.feature);
    if (input.kind === 'level') return own?.kind === 'category' && input.level < own.levels.length;
    return input.kind === 'missing' ? own !== undefined : own?.kind === 'number';
  });
  const chains = layers.every((layer, i) => layer.weights.length === sizes[i] * sizes[i + 1]);
  return suits && chains && means.length === inputs.length && sizes.at(-1) === sums;
}
