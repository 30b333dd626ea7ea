import { asRows, generatePolicies } from '../support/policies';
import { startService, type Service } from '../support/service';
import { runOnnx } from './onnx-rows';
import { SETUP_MS } from './python';

/** Smooth targets, which the default model gives to a network. */
const rows = asRows(generatePolicies(600, 1)).map(({ age, power, region }, i) => {
  const amount = Math.sin(age / 15 + power / 60) + String(region).length / 4;
  const kind = ['low', 'middle', 'high'][Number(amount > 0.5) + Number(amount > 1.5)];
  return { age: i % 20 ? age : null, power, region, amount, kind, high: Number(amount > 1) };
});
const odd = [{ age: null }, { age: -1e9 }, { power: null }, { region: 'new' }, { region: null }];
const asked = [...rows.slice(0, 100), ...odd.map((change, i) => ({ ...rows[i], ...change }))];

let service: Service;
beforeAll(async () => {
  service = await startService();
  await service.upload('policies', JSON.stringify(rows));
});
afterAll(() => service.stop());

it.each(['amount', 'high', 'kind'])(
  'ONNX Runtime agrees on a blend with networks for %s',
  async (target) => {
    const version = await service.train({
      model: target,
      dataset: 'policies',
      target,
      features: ['age', 'power', 'region'],
    });
    expect(version.members.map(({ algorithm }) => algorithm)).toContain('neural-network');
    const path = `${service.url}/v1/models/${target}/versions/latest/export`;
    expect((await (await fetch(`${path}?format=json`)).arrayBuffer()).byteLength).toBe(version.sizeBytes);
    expect(version.timings.rowMicroseconds).toBeGreaterThan(0);
    const onnx = new Uint8Array(await (await fetch(`${path}?format=onnx`)).arrayBuffer());
    const [theirs] = await runOnnx([{ onnx, rows: asked }]);
    const { predictions } = (await service.http.post(`/v1/models/${target}/predict`).send({ rows: asked }))
      .body;
    const output = target === 'amount' ? 'value' : 'probability';
    expect(theirs[output]).toEqual(predictions.map((prediction) => expect.closeTo(prediction[output], 4)));
  },
  SETUP_MS,
);
