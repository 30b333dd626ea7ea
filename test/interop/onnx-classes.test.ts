import { createRandom } from '../../src/ml/random';
import { expectAgreement, predict } from '../support/outputs';
import { startService, type Service } from '../support/service';
import { runOnnx } from './onnx-rows';
import { SETUP_MS } from './python';

const random = createRandom(1);
const rows = Array.from({ length: 3000 }, () => {
  const [shop, item, size] = [Math.floor(30 * random()), Math.floor(20 * random()), 10 * random()];
  const amount = ((shop * item + item) % 7) + size + random();
  return {
    shop: shop ? `shop${shop}` : null,
    item: `item${item}`,
    size,
    amount,
    kind: 'abcd'[Math.floor(amount / 4.3)],
  };
});
const odd = [
  { shop: 'new' },
  { item: 'new' },
  { shop: 'new', item: null },
  { size: null },
  { size: 1e6 },
  { size: -50 },
];
const asked = [...rows.slice(0, 200), ...odd.map((change, i) => ({ ...rows[i], ...change }))];

let service: Service;
beforeAll(async () => {
  service = await startService();
  await service.upload('sales', JSON.stringify(rows), { recipe: 'table' });
  await service.upload('trips');
});
afterAll(() => service.stop());

async function expectOnnxToAgree(training: object, sent: Record<string, unknown>[]) {
  await service.train({ model: 'm', ...training });
  const response = await fetch(`${service.url}/v1/models/m/versions/latest/export?format=onnx`);
  const [theirs] = await runOnnx([{ onnx: new Uint8Array(await response.arrayBuffer()), rows: sent }]);
  const ours = await predict(service, 'm', sent);
  expectAgreement(ours, theirs, 1e-5);
  return ours;
}

it.each([
  ['kind', 'gradient-boosting'],
  ['kind', 'random-forest'],
  ['kind', 'decision-tree'],
  ['kind', 'logistic-regression'],
  ['amount', 'gradient-boosting'],
])(
  'ONNX Runtime agrees on %s by %s, with many levels, unseen ones and outliers',
  (target, algorithm) =>
    expectOnnxToAgree({ dataset: 'sales', target, algorithm, features: ['shop', 'item', 'size'] }, asked),
  SETUP_MS,
);

it('ONNX Runtime keeps a tip and its interval above the floor', async () => {
  const training = { dataset: 'trips', target: 'tip_amount', algorithm: 'linear-regression', interval: 0.8 };
  const trips = [2.5, 10, 60].flatMap((fare) =>
    ['CSH', 'CRD'].map((paid) => ({ fare_amount: fare, payment_type: paid })),
  );
  const ours = await expectOnnxToAgree({ ...training, features: ['fare_amount', 'payment_type'] }, trips);
  expect(ours.value[0]).toBe(0);
});
