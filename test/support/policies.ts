import { createRandom } from '../../src/ml/random';

/** Generated insurance policies. `rate` is the true number of claims a year, and `price` is log-normal. */
export function generatePolicies(length: number, seed: number) {
  const random = createRandom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const poisson = (mean: number) => {
    let count = 0;
    for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
    return count;
  };
  return Array.from({ length }, () => {
    const [age, power] = [18 + Math.floor(60 * random()), 40 + Math.floor(160 * random())];
    const region = ['north', 'south', 'city'][Math.floor(3 * random())];
    const years = Math.ceil(100 * random()) / 100;
    const rate = 0.1 * Math.exp((power - age) / 90 + (region === 'city' ? 0.7 : 0));
    const claims = poisson(rate * years);
    const logPrice = 4 + age / 30 + power / 150;
    const price = Math.round(100 * Math.exp(logPrice + 0.7 * normal())) / 100;
    return { age, power, region, years, claims, price, cost: claims * price, truth: { rate, logPrice } };
  });
}

export const asRows = (policies: ReturnType<typeof generatePolicies>) =>
  policies.map((policy) => ({ ...policy, truth: undefined }));
