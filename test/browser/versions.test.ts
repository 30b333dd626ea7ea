import type { Browser, Page } from 'playwright-core';
import { recordedBoosters } from '../support/booster-cases';
import { eventually, startService, type Service } from '../support/service';
import { controlsOf, download, launchChromium, openTab, screenshot, settled } from './chromium';
import { audit } from './audit';

let service: Service;
let browser: Browser;
let page: Page;
let faults: string[];
let user: ReturnType<typeof controlsOf>;

const rows = Array.from({ length: 600 }, (_, i) => {
  const size = (i * 37) % 101;
  return { size, town: ['Ayr', 'Bude', 'Cork'][i % 3], sold: size + ((i * 53) % 60) > 80 ? 2 : 1 };
});
const base = { model: 'sold', dataset: 'flats', target: 'sold' };
const get = async (path: string) => (await service.http.get(`/v1/${path}`).expect(200)).body;

beforeAll(async () => {
  const env = { TIPJAR_PREDICTION_LOG: 'true', TIPJAR_PREDICTION_LOG_FLUSH_SECONDS: '1' };
  [service, browser] = await Promise.all([startService({ env }), launchChromium()]);
  ({ page, faults } = await openTab(browser, service.url));
  user = controlsOf(page);
  await service.upload('flats', [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))].join('\n'));
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(() => Promise.all([browser.close(), service.stop()]));

it('charts a query, saves it as a dataset, and downloads that whole', async () => {
  await page.goto('/datasets/flats/sql');
  await user
    .field('Query')
    .fill('select size, avg(sold) as sold, min(sold) as least from data group by 1 order by 1');
  await user.button('Run').click();
  await page.getByText('101 rows').waitFor();
  await user.field('Chart').check();
  await page.getByAltText('Chart of the query').waitFor();
  await screenshot(page, 'query');
  await user.button('Save as a dataset').click();
  await user.button('Create dataset').click();
  await page.getByText('Made by a query').waitFor();
  await user.follow('Rows');
  await user.button('Next').click();
  await page.getByText('Rows 101 to 101 of 101').waitFor();
  expect((await download(page, user.button('All as CSV'))).trim().split('\n')).toHaveLength(102);
});

it('plots only the rows that meet a condition, also after a reload', async () => {
  await page.goto('/datasets/flats/plots?column=town');
  await user.field('Only rows where').fill("town = 'Cork'");
  await user.button('Apply').click();
  await page.reload();
  await screenshot(page, 'filtered-plot');
  const chart = JSON.parse(await download(page, user.button('Save Distribution of town as JSON')));
  expect(chart.bars).toMatchObject([{ label: 'Cork', value: 200 }]);
});

it('takes the task of a target of 1 and 2 from the service, and lets it be changed', async () => {
  await page.goto('/train?dataset=flats&target=sold');
  expect(await user.field('Task').inputValue()).toBe('binary');
  await user.field('Task').selectOption('regression');
  await user.field('Model name').fill('as-number');
  await user.field('maxIter').fill('3');
  expect((await get(`models/as-number/versions/${await user.train()}`)).task).toBe('regression');
});

it("starts a new version from the last one's settings", async () => {
  const first = await service.train({
    ...base,
    features: ['size'],
    algorithm: 'logistic-regression',
    search: { grid: { regParam: [0.01, 0.1] }, folds: 2 },
    positiveClass: '1',
    threshold: 0.4,
    split: { seed: 5, testFraction: 0.3 },
    promote: 'always',
  });
  await page.goto('/models/sold');
  await user.follow('Train a new version');
  await page.getByText('began with the settings of version').waitFor();
  await screenshot(page, 'train-again');
  const second = await get(`models/sold/versions/${await user.train()}`);
  expect(second.request).toEqual({ ...first.request, promote: 'never' });
});

it('moves the confusion matrix with its threshold, and keeps a note as text', async () => {
  const { confusion } = (await get('models/sold/versions/latest')).metrics.test;
  const { trueNegatives, falsePositives, falseNegatives, truePositives } = confusion;
  const cells = async () =>
    (await page.getByRole('table', { name: 'Confusion matrix' }).locator('td.end').allInnerTexts()).map(
      Number,
    );
  await user.field('Threshold').waitFor();
  expect(await cells()).toEqual([trueNegatives, falsePositives, falseNegatives, truePositives]);
  await screenshot(page, 'binary-version');
  await user.field('Threshold').press('Home');
  await eventually(async () =>
    expect(await cells()).toEqual([0, trueNegatives + falsePositives, 0, falseNegatives + truePositives]),
  );

  await user.field('Note').fill('<b>Same</b> again');
  await user.button('Save the note').click();
  await user.button('Save the note').waitFor({ state: 'detached' });
  await user.goUp();
  await page.getByRole('table', { name: 'Versions' }).getByText('<b>Same</b> again').waitFor();
});

it('adds a version to the leaderboard as it appears, and warns on promoting one that needs more', async () => {
  await page.getByRole('table', { name: 'Leaderboard' }).waitFor();
  const { version } = await service.train({
    ...base,
    positiveClass: '1',
    params: { maxIter: 5 },
    split: { seed: 5, testFraction: 0.3 },
  });
  await page.getByRole('table', { name: 'Leaderboard' }).getByRole('row', { name: version }).waitFor();
  const row = page.getByRole('table', { name: 'Versions' }).getByRole('row', { name: version });
  await row.getByRole('button', { name: 'Promote' }).click();
  await user.confirm('Promote');
  await page.getByRole('region', { name: 'Champion' }).getByText('This version needs "town"').waitFor();
  await screenshot(page, 'versions');
});

it('shows the accuracy on live rows once outcomes arrive', async () => {
  await user.follow('Live performance');
  await page.getByText('No predictions are logged yet').waitFor();
  const live = rows.map((row, i) => ({ ...row, prediction_id: `p${i}` }));
  await service.http.post('/v1/models/sold/predict').send({ rows: live }).expect(200);
  await service.http.post('/v1/models/sold/outcomes').send({ rows: live }).expect(200);
  const { metrics } = await eventually(async () => {
    const [item] = (await get('models/sold/performance')).items;
    expect(item.outcomes).toBe(rows.length);
    return item;
  });
  await page.reload();
  expect(await page.getByRole('table', { name: 'Live performance' }).innerText()).toContain(
    metrics.auc.toFixed(4),
  );
  expect(await settled(page)).toEqual(['Live accuracy']);
  await screenshot(page, 'performance');
});

it('says why a version is worse than tested', async () => {
  const live = [...rows, ...rows].map((row, i) => ({ ...row, sold: 3 - row.sold, prediction_id: `q${i}` }));
  await service.http.post('/v1/models/sold/predict').send({ rows: live }).expect(200);
  await service.http.post('/v1/models/sold/outcomes').send({ rows: live }).expect(200);
  await eventually(async () => expect((await get('models/sold/performance')).items[0].status).toBe('worse'));
  await page.reload();
  await page
    .getByRole('region', { name: 'Why it is worse' })
    .getByRole('row', { name: /wrong classes.*worse/ })
    .waitFor();
  await audit(page, 'worse');
});

it('imports a model with the names that its file lacks', async () => {
  const booster = recordedBoosters().findLast(({ name }) => /^XGBoost.*multiclass.*codes/.test(name));
  await page.goto('/models');
  await screenshot(page, 'models');
  await user.follow('Import a model');
  const buffer = Buffer.from(booster.model, 'base64');
  await user
    .field('Drop a model here, or choose it')
    .setInputFiles({ name: 'Grades.ubj', mimeType: 'application/octet-stream', buffer });
  await page.getByText('What the file may not say').click();
  const classes = (booster.scores[0] as number[]).map((_, code) => `grade ${code}`);
  await user.field('Target').fill('rank');
  await user.field('Features').fill('area, steps, town, kind');
  await user.field('Classes').fill(classes.join(', '));
  await user.field('Missing values').fill('-999');
  await user.field('Iterations').selectOption('all');
  await screenshot(page, 'import');
  await user.button('Import').click();
  await page.waitForURL('**/models/grades/versions/*');
  expect(await get('models/grades/versions/latest')).toMatchObject({
    target: 'rank',
    features: ['area', 'steps', 'town', 'kind'],
    classes,
  });
  await screenshot(page, 'imported');
});

it("shows a model's own fields in Swagger UI, and predicts with them", async () => {
  await page.goto('/docs?model=sold');
  const operation = page.locator('.opblock[id$="-predict"]').filter({ hasText: '/v1/models/sold/predict' });
  await operation.locator('.opblock-summary-control').click();
  expect(Object.keys(JSON.parse(await operation.locator('textarea').inputValue()).rows[0])).toEqual([
    'size',
    'town',
  ]);
  await operation.getByRole('button', { name: 'Execute' }).click();
  expect(await operation.locator('.live-responses-table .response .response-col_status').innerText()).toBe(
    '200',
  );
});
