import { z } from 'zod';

const LARGEST_KEPT = 15;

export const coefficientSchema = z.object({
  feature: z.string(),
  level: z.string().optional(),
  class: z.string().optional().describe('Whose score it adds to, among several classes.'),
  coefficient: z.number(),
  standardError: z.number().optional().describe('For a fit without a penalty.'),
});
export type Coefficient = z.infer<typeof coefficientSchema>;

/** What a manifest keeps of a linear model's coefficients, of which there may be a million. */
export const coefficientSummarySchema = z.object({ count: z.int(), largest: z.array(coefficientSchema) });

/** The largest in size come first, and of equal ones the earlier. */
export function summariseCoefficients(all: Coefficient[]): z.infer<typeof coefficientSummarySchema> {
  const bySize = all.toSorted((a, b) => Math.abs(b.coefficient) - Math.abs(a.coefficient));
  return { count: all.length, largest: bySize.slice(0, LARGEST_KEPT) };
}
