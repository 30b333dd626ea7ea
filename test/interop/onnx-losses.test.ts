import { asRows, generatePolicies } from '../support/policies';
import { startService, type Service } from '../support/service';
import { runOnnx } from './onnx-rows';
import { SETUP_MS } from './python';

const rows = asRows(generatePolicies(2000, 1));
const odd = [{ age: null }, { age: 0 }, { power: -5 }, { years: 0 }, { region: 'new' }];
const asked = [...rows.slice(0, 100), ...odd.map((change, i) => ({ ...rows[i], ...change }))];
const derive = {
  ratio: 'coalesce(power / age, 1) + power % 7',
  shape: 'age > 30 and power <= 100 or age == 20 ? sqrt(power) : -log(power) * cos(age)',
  rest: 'min(age, power, 50) + max(round(age / 4), floor(power / 9), ceil(age / 7)) * not(age != 40) + pow(abs(power), 0.5) + log1p(age) + exp(sin(age)) + (age < 25) - (power >= 90)',
};

let service: Service;
beforeAll(async () => {
  service = await startService();
  await service.upload('policies', JSON.stringify(rows));
});
afterAll(() => service.stop());

it.each([
  { target: 'claims', loss: 'poisson', exposure: 'years', interval: 0.8, quantiles: [0.5, 0.9] },
  { target: 'cost', loss: 'tweedie', exposure: 'years', algorithm: 'linear-regression', derive },
  { target: 'price', loss: 'absolute', quantiles: [0.1, 0.11, 0.12, 0.9], monotone: { age: 'increasing' } },
])(
  'ONNX Runtime agrees on the loss $loss',
  async (training) => {
    await service.train({
      model: 'm',
      dataset: 'policies',
      features: ['age', 'power', 'region'],
      ...training,
    });
    const response = await fetch(`${service.url}/v1/models/m/versions/latest/export?format=onnx`);
    const [theirs] = await runOnnx([{ onnx: new Uint8Array(await response.arrayBuffer()), rows: asked }]);
    const { predictions } = (await service.http.post('/v1/models/m/predict').send({ rows: asked })).body;
    const ours = {
      value: predictions.map(({ value }) => value),
      interval_low: predictions.flatMap(({ interval }) => interval?.[0] ?? []),
      interval_high: predictions.flatMap(({ interval }) => interval?.[1] ?? []),
      quantiles: predictions.flatMap(({ quantiles = {} }) => Object.values(quantiles)),
    };
    const scale = Math.max(...ours.value);
    for (const [name, values] of Object.entries<number[]>(ours))
      expect((theirs[name] ?? []).map((x) => x / scale)).toEqual(
        values.map((x) => expect.closeTo(x / scale, 5)),
      );
  },
  SETUP_MS,
);
