import { chartSchema } from '../../../src/api/plots/charts/chart';
import { startService, type Service } from '../../support/service';

let service: Service;

/** Tips of $1 to $20 by card on a Monday at 8 with one passenger, and 5 cash trips on a Sunday at 23 with two. */
const known = [
  'pickup_datetime,passenger_count,trip_time_in_secs,trip_distance,payment_type,fare_amount,tip_amount',
  ...Array.from({ length: 20 }, (_, at) => `2013-12-02 08:15:00,1,600,2,CRD,${5 * (at + 1)},${at + 1}`),
  ...Array.from({ length: 5 }, () => '2013-12-08 23:40:00,2,600,2,CSH,7,0'),
].join('\n');

const odd = [
  '"<b>""key""</b>",value,rows,same,tenths',
  ...Array.from(
    { length: 3000 },
    (_, at) =>
      `${at % 3 ? '<script>' : '__proto__'},${at === 7 ? 1e12 : at / 7},${at % 4},2.5,${(at % 40) / 10}`,
  ),
].join('\n');

beforeAll(async () => {
  service = await startService();
  await service.upload('known', known);
  await service.upload('odd', odd, { recipe: 'table' });
  await service.upload('trips');
  const base = { dataset: 'trips', params: { maxIter: 5 } };
  await service.train({
    ...base,
    model: 'amount',
    target: 'tip_amount',
    search: { grid: { maxDepth: [1, 4] }, folds: 2 },
  });
  await service.train({ ...base, model: 'tipped', target: 'tipped', algorithm: 'logistic-regression' });
});
afterAll(() => service.stop());

const data = async (path: string, query = {}) =>
  (await service.http.get(`/v1/${path}.json`).query(query).expect(200)).body;
const picture = async (url: string, query = {}) =>
  String(
    (
      await service.http
        .get(url)
        .query(query)
        .expect(200)
        .expect('content-type', /^image\/svg\+xml/)
    ).body,
  );
const total = (parts: { rows: number }[]) => parts.reduce((sum, { rows }) => sum + rows, 0);

it.each([
  [
    'datasets/trips',
    [
      'trips-by-passenger-count',
      'tip-histogram',
      'tip-by-passenger-count',
      'tip-by-payment-type',
      'tip-against-fare',
      'tip-by-hour-and-weekday',
      'distribution',
    ],
  ],
  ['datasets/odd', ['distribution']],
  [
    'models/amount/versions/latest',
    ['actual-against-predicted', 'residuals', 'importances', 'objective', 'search-trials'],
  ],
  ['models/tipped/versions/latest', ['roc', 'precision-recall', 'calibration', 'coefficients', 'objective']],
])('lists the plots of %s, each with a picture and its data', async (owner, names) => {
  const { items } = (await service.http.get(`/v1/${owner}/plots`).expect(200)).body;
  expect(items.map(({ name }: { name: string }) => name)).toEqual(names);
  for (const { url, dataUrl } of items) {
    const chart = chartSchema.parse((await service.http.get(dataUrl).expect(200)).body);
    const svg = await picture(url);
    for (const words of [chart.title, chart.x.label]) expect(svg).toContain(words.replace(/[<>"].*/, ''));
    expect(svg).not.toMatch(/NaN|undefined/);
  }
});

describe('taxi plots', () => {
  it('counts trips by passengers', async () => {
    expect((await data('datasets/known/plots/trips-by-passenger-count')).bars).toEqual([
      { label: '1', value: 20, rows: 20 },
      { label: '2', value: 5, rows: 5 },
    ]);
  });

  it('puts every tip in one of 25 bins', async () => {
    const { bins } = await data('datasets/known/plots/tip-histogram');
    const tips = [0, 0, 0, 0, 0, ...Array.from({ length: 20 }, (_, at) => at + 1)];
    expect([bins.length, total(bins)]).toEqual([25, 25]);
    for (const { from, to, rows } of bins)
      expect(rows).toBe(tips.filter((tip) => tip >= from && tip < to).length);
  });

  it('gives the percentiles of each box', async () => {
    expect((await data('datasets/known/plots/tip-by-payment-type')).boxes).toEqual([
      { label: 'CRD', low: 1, q1: 5, median: 10, q3: 15, high: 19, rows: 20 },
      { label: 'CSH', low: 0, q1: 0, median: 0, q3: 0, high: 0, rows: 5 },
    ]);
  });

  it('averages tips by hour and weekday', async () => {
    expect((await data('datasets/known/plots/tip-by-hour-and-weekday')).cells).toEqual([
      { x: '8', y: 'Mon', value: 10.5, rows: 20 },
      { x: '23', y: 'Sun', value: 0, rows: 5 },
    ]);
  });

  it('merges trips that fall on one spot of the scatter plot', async () => {
    const [{ points }] = (await data('datasets/known/plots/tip-against-fare')).series;
    expect(points).toContainEqual({ x: 7, y: 0, rows: 5 });
    expect(total(points)).toBe(25);
  });
});

it('gives the delay rate of flights by hour and by carrier', async () => {
  const flights = ['AA,559,1', 'AA,600,1', 'UA,659,0', 'UA,2400,0', 'UA,610,1'].map(
    (flight) => `2013,1,7,JFK,SFO,${flight}`,
  );
  const header = 'Year,Month,DayofMonth,Origin,Dest,Carrier,CRSDepTime,ArrDel15';
  await service.result(
    service.http
      .post('/v1/datasets?name=flights&recipe=flights')
      .attach('flights', Buffer.from([header, ...flights].join('\n')), 'flights.csv'),
  );
  expect((await data('datasets/flights/plots/delay-by-hour')).bars).toEqual([
    { label: '0', value: 0, rows: 1 },
    { label: '5', value: 1, rows: 1 },
    { label: '6', value: 2 / 3, rows: 3 },
  ]);
  expect((await data('datasets/flights/plots/delay-by-carrier')).bars).toEqual([
    { label: 'AA', value: 1, rows: 2 },
    { label: 'UA', value: 1 / 3, rows: 3 },
  ]);
});

describe("a column's distribution", () => {
  const of = (column: string) => data('datasets/odd/plots/distribution', { column });

  it("keeps a column's name and values as text", async () => {
    const column = '<b>"key"</b>';
    expect((await of(column)).bars).toMatchObject([
      { label: '<script>', rows: 2000 },
      { label: '__proto__', rows: 1000 },
    ]);
    const svg = await picture('/v1/datasets/odd/plots/distribution.svg', { column });
    expect(svg).toContain('&lt;script&gt;');
    expect(svg).not.toMatch(/<script|<b>/);
  });

  it('leaves out a far outlier, and says so', async () => {
    const { bins, subtitle } = await of('value');
    expect(bins.at(-1).to).toBeLessThan(500);
    expect(subtitle).toBe('2,999 of 3,000 rows');
  });

  it('gives each of a few whole numbers its own bar', async () => {
    expect((await of('rows')).bars).toEqual(
      ['0', '1', '2', '3'].map((label) => ({ label, value: 750, rows: 750 })),
    );
  });

  it('puts a value on an edge in the bin that it starts', async () => {
    expect((await of('tenths')).bins).toEqual(
      Array.from({ length: 40 }, (_, at) => ({ from: at / 10, to: (at + 1) / 10, rows: 75 })),
    );
  });

  it('draws a constant, and times', async () => {
    expect(total((await of('same')).bins)).toBe(3000);
    const { bins } = await data('datasets/known/plots/distribution', { column: 'pickup_datetime' });
    expect([bins[0].from, bins[0].rows, bins.at(-1).rows]).toEqual([Date.UTC(2013, 11, 2, 6), 20, 5]);
  });
});

it("draws a ROC curve whose area is the version's AUC", async () => {
  const [{ points }] = (await data('models/tipped/versions/latest/plots/roc')).series;
  let area = 0;
  for (let at = 1; at < points.length; at++)
    area += ((points[at].x - points[at - 1].x) * (points[at].y + points[at - 1].y)) / 2;
  expect(area).toBeCloseTo(
    (await service.http.get('/v1/models/tipped/versions/latest')).body.metrics.test.auc,
    2,
  );
});

it("ranks a search's winner first", async () => {
  const { winner } = (await service.http.get('/v1/models/amount/versions/latest')).body.search;
  const { entries } = await data('models/amount/versions/latest/plots/search-trials');
  expect(entries[0]).toEqual({ label: `maxDepth ${winner.params.maxDepth}`, value: winner.score });
});

it('draws in the theme and size asked for, under a policy that allows no script', async () => {
  const url = '/v1/datasets/known/plots/tip-histogram.svg';
  expect(await picture(url, { theme: 'dark', width: 300, height: 250 })).toMatch(
    /^<svg width="300" height="250"[^]*fill="#1a1d21"/,
  );
  await service.http.get(url).expect('content-security-policy', /^default-src 'none'/);
});

it.each([
  ['datasets/odd/plots/tip-histogram.svg', 404, 'It has: "distribution"'],
  ['datasets/odd/plots/distribution.svg?column=nope', 400, 'no column "nope"'],
  ['datasets/known/plots/tip-histogram.json?column=fare_amount', 400, 'Only the plot "distribution"'],
  ['datasets/known/plots/tip-histogram.svg?width=5', 400, 'width'],
  ['models/amount/versions/latest/plots/roc.svg', 404, '"residuals"'],
])('explains what is wrong with %s', async (path, status, words) => {
  expect((await service.http.get(`/v1/${path}`).expect(status)).body.detail).toContain(words);
});
