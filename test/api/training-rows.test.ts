import { startService, type Service } from '../support/service';

let service: Service;
beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

const csv = (header: string, length: number, row: (i: number) => unknown[]) =>
  [header, ...Array.from({ length }, (_, i) => row(i).join())].join('\n');

async function modelOf(name: string, text: string, query: object, training: object) {
  await service.upload(name, text, query);
  const { version } = await service.train({
    model: name,
    dataset: name,
    params: { maxIter: 3 },
    ...training,
  });
  return (await service.http.get(`/v1/models/${name}/versions/${version}/export?format=json`)).body;
}

describe('test rows have no say in', () => {
  const split = { column: 'part', testFrom: 1 };
  const scattered = (i: number) => (i * 7919) % 10_007;

  it.each<[string, (i: number) => unknown, (i: number) => unknown]>([
    ['custid', scattered, () => 5],
    ['number', (i) => i + 1, () => 5],
    ['order_id', scattered, () => 5],
    ['shop_id', (i) => i % 10, scattered],
    ['code', (i) => `c${i % 10}`, (i) => `c${i}`],
  ])('whether %s is an identifier', async (column, inTraining, inTest) => {
    const train = (name: string, later: (i: number) => unknown) => {
      const row = (i: number) => [
        i % 7,
        (i < 150 ? inTraining : later)(i),
        Number(i >= 150),
        (i % 7) + (i % 10),
      ];
      return modelOf(name, csv(`x,${column},part,y`, 400, row), {}, { target: 'y', split });
    };
    const name = column.replace('_', '-');
    const [alike, unlike] = [await train(`${name}-a`, inTraining), await train(`${name}-b`, inTest)];
    expect(unlike.features).toEqual(alike.features);
    expect(unlike.predictor).toEqual(alike.predictor);
  });

  it('the floor', async () => {
    const row = (i: number) => ['CRD', 5 + (i % 9), 1 + (i % 4), i === 199 ? -2 : i % 9, i < 150 ? 1 : 2];
    const text = csv('payment_type,fare_amount,trip_distance,tip_amount,passenger_count', 200, row);
    const training = { target: 'tip_amount', split: { column: 'passenger_count', testFrom: 2 } };
    expect((await modelOf('floor', text, { recipe: 'taxi', clean: false }, training)).floor).toBe(0);
  });
});
