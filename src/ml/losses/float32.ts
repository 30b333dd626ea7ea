export const float = Math.fround;

export const clamp = (x: number, bound: number): number => Math.min(Math.max(x, -bound), bound);

/** e^x in the float32 steps of the SIMD kernels: the series of e^(x/64), squared six times. */
export function exp32(exponent: number): number {
  const x = float(exponent / 64);
  let power = float(1 / 120);
  for (const term of [1 / 24, 1 / 6, 1 / 2, 1, 1]) power = float(float(power * x) + float(term));
  for (let i = 0; i < 6; i++) power = float(power * power);
  return power;
}
