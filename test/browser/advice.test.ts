import { strToU8, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import type { Browser, Page } from 'playwright-core';
import { recordedOnnx } from '../support/onnx-cases';
import { startService, type Service } from '../support/service';
import { audit } from './audit';
import { controlsOf, download, enter, launchChromium, openTab, settled } from './chromium';

let service: Service;
let browser: Browser;
let page: Page;
let user: ReturnType<typeof controlsOf>;

const get = async (path: string) => (await service.http.get(`/v1/${path}`).expect(200)).body;
const csv = (rows: object[]) => [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))].join('\n');
const fileOf = (name: string, content: string | Uint8Array) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(content),
});
const see = (text: string | RegExp) => page.getByText(text).first().waitFor();
const cell = (name: string) => page.getByRole('cell', { name, exact: true }).first().waitFor();
const drop = (file: ReturnType<typeof fileOf>) =>
  page.locator('input[type=file]').first().setInputFiles(file);
const dayOf = (day: number) => new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);

const press = (name: string) =>
  enter(
    user
      .button(name)
      .or(page.getByRole('link', { name, exact: true }))
      .last(),
  );

const flats = Array.from({ length: 400 }, (_, i) => {
  const size = (i * 37) % 101;
  const sold = size + ((i * 53) % 60) > 80 ? 'yes' : 'no';
  return {
    id: i + 1,
    size,
    town: ['Ayr', 'Bude', 'Cork'][i % 3],
    floor: (i * 7) % 11,
    listed: dayOf((i * 29) % 97),
    sold,
  };
});
const sold = { model: 'sold', dataset: 'flats', target: 'sold', params: { maxIter: 5 } };

beforeAll(async () => {
  [service, browser] = await Promise.all([startService(), launchChromium()]);
  ({ page } = await openTab(browser, service.url));
  user = controlsOf(page);
  await service.upload('flats', csv(flats));
  await service.train(sold);
});
afterAll(() => Promise.all([browser.close(), service.stop()]));

it('offers a choice beside each doubt about a file, and stores what the preview showed', async () => {
  await page.goto('/datasets');
  await drop(fileOf('rents.csv', 'rent;from;zip\n1,100;06/01/2024;1234\n2,200;07/01/2024;5678\n'));
  await user.button('Decimal mark: Point (1,234.5)').waitFor();
  await audit(page, 'doubt');
  await press('Decimal mark: Point (1,234.5)');
  await press('Date order: Day first');
  await cell('1100');
  await user.field('Type of zip').selectOption('text');
  await user.follow('Jobs');
  await user.follow('Datasets');
  await cell('1100');
  await audit(page, 'preview');
  await press('Create dataset');
  await page.waitForURL('**/datasets/rents');
  expect((await get('datasets/rents')).columns).toMatchObject([
    { max: 2200 },
    { latest: expect.stringContaining('2024-01-07') },
    { type: 'category' },
  ]);
  await user.follow('Jobs');
  await cell('rents.csv → rents');
});

it("offers a workbook's sheets, and another encoding", async () => {
  const names = ['North', 'South', 'East'];
  const row = (...texts: string[]) =>
    `<row>${texts.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('')}</row>`;
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="r"><sheets>${names.map((name) => `<sheet name="${name}" r:id="${name}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((name) => `<Relationship Id="${name}" Type="x/worksheet" Target="worksheets/${name}.xml"/>`).join('')}</Relationships>`,
    ...Object.fromEntries(
      names.map((name) => [
        `xl/worksheets/${name}.xml`,
        `<worksheet><sheetData>${row('shop', 'staff')}${row(`${name} 1`, '4')}${row(`${name} 2`, '5')}</sheetData></worksheet>`,
      ]),
    ),
  };
  await page.goto('/datasets');
  await drop(
    fileOf(
      'shops.xlsx',
      zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)]))),
    ),
  );
  await user.button('Sheet: East').click();
  await cell('East 1');
  await drop(fileOf('towns.csv', iconv.encode('town,n\nŁódź,1\nGdańsk,2\n', 'windows-1250')));
  await press('Go to Encoding');
  await page.keyboard.type('windows-1250');
  await cell('Łódź');
});

it('keeps a file that cannot be imported beside its problem, and asks before taking a live name', async () => {
  await page.goto('/import');
  await drop(fileOf('sold.json', '{"not": "a model"}'));
  await user.field('Model name').fill('My Model');
  await see('such as my-model');
  await user.field('Model name').fill('sold');
  await press('Import');
  await see('This would replace the live model sold');
  await user.confirm('Continue');
  await page.getByRole('alert').getByText('the file from save_model').waitFor();
  await page.locator('.drop').getByText('sold.json').waitFor();
  await audit(page, 'import-problem');

  await drop(
    fileOf('copy.json', JSON.stringify(await get('models/sold/versions/latest/export?format=json'))),
  );
  await user.field('Model name').fill('copy');
  await user.field('Dataset').selectOption('flats');
  await user.button('Import').click();
  await see('If it was fitted on them, the figures flatter it');
  expect(await page.getByText('Nothing was fitted').count()).toBe(0);
});

it('names the optional column that a scored file lacks, and lists the file', async () => {
  await page.goto('/models/sold/score');
  await drop(fileOf('few.csv', 'size,town,floor\n3,Ayr,1\n90,Cork,2\n'));
  await cell('Cork');
  await press('Score');
  await see('"listed" is missing in 2 rows');
  await audit(page, 'scored');
  await page.goto('/models/sold/score');
  await cell('few.csv');
});

it('starts with the usual features ticked, and says by a field what is wrong with it', async () => {
  const feature = (name: string) => page.getByRole('region', { name: 'Features' }).getByLabel(name);
  await page.goto('/train?dataset=flats&target=sold&model=fewer');
  await see('4 columns of 5');
  expect(await feature('id').isChecked()).toBe(false);
  await feature('town').uncheck();
  await feature('floor').press('Space');
  await user.field('maxIter').fill('0,5');
  await see('Write 0.5 for a decimal');
  await see('The default model is off');
  await page.getByText('derived columns and constraints').click();
  await user.button('Add a derived column').click();
  await user.field('Name 1').fill('half');
  await user.field('Formula 1').fill('size / 2');
  await audit(page, 'train-more');
  await user.field('maxIter').fill('4');
  const { request, inputs } = await get(`models/fewer/versions/${await user.train()}`);
  expect(request).toMatchObject({ exclude: ['town', 'floor'], derive: { half: 'size / 2' } });
  expect(inputs).toMatchObject([{ name: 'size' }, { name: 'listed', optional: true }]);
});

it("trains with the slider's threshold to the slider's counts, and starts again from the version", async () => {
  const counts = () => page.getByRole('table', { name: 'Confusion matrix' }).innerText();
  await page.goto('/models/sold/versions/latest');
  for (let step = 0; step < 3; step++) await user.field('Threshold').press('ArrowRight');
  await page.getByRole('link', { name: 'Train with this threshold' }).waitFor();
  const shown = await counts();
  await press('Train with this threshold');
  await user.train();
  expect(await counts()).toBe(shown);

  await user.button('Promote').click();
  await user.confirm('Promote');
  await user.goUp();
  await user.follow('Train a new version');
  await user.field('maxIter').fill('2');
  await user.train();
  await user.goUp();
  await user.follow('Train a new version');
  expect(await user.field('maxIter').inputValue()).toBe('5');
  await page.goBack();
  await press('Undo the promotion');
  await user.confirm('Undo the promotion');
  expect((await get('models/sold')).aliases).toEqual({});
});

it('keeps a live model answering when another table has its target, and says when a dataset is gone', async () => {
  const live = (await get('models/sold')).version;
  await service.upload('cars', csv(flats.map(({ size, sold }) => ({ miles: size, sold }))));
  await page.goto('/train?dataset=cars&target=sold');
  await user.field('maxIter').fill('2');
  await user.button('Start training').click();
  await see('The new version would need miles');
  await audit(page, 'takeover');
  await page.getByLabel('Add it without promotion').check();
  await user.button('Continue').click();
  await page.waitForURL('**/versions/*');
  expect((await get('models/sold')).version).toBe(live);

  await page.goto('/datasets/cars');
  await user.button('Delete').click();
  await see('The model sold has 1 version trained on it');
  await user.confirm('Delete');
  await page.goto('/models/sold/versions/latest');
  await user.follow('Train from this version');
  await see('Its dataset cars was deleted');
});

it('follows a warning to a forecast, and shows its members and its band', async () => {
  const rows = ['a', 'b'].flatMap((shop, n) =>
    Array.from({ length: 150 }, (_, day) => ({
      time: dayOf(day),
      shop,
      sales: 20.5 * n + day + ((day * 13) % 5),
    })),
  );
  await service.upload('sales', csv(rows));
  await service.train({ model: 'sales', dataset: 'sales', target: 'sales', interval: 0.8 });
  await page.goto('/models/sales/versions/latest');
  await page.getByRole('table', { name: 'Members' }).waitFor();
  await see('The baseline predicts the same mean');
  await audit(page, 'warned');
  await press('Train again · Time column: time');
  await user.field('Horizon').fill('14 days');
  await page.getByLabel('Forecast series').check();
  await page.getByRole('group', { name: 'Series columns' }).getByLabel('shop').check();
  await user.field('maxIter').fill('5');
  await audit(page, 'train-later');
  await user.button('Start training').click();
  await see('The new version would need time');
  await page.getByLabel('Replace the live version').check();
  await user.button('Continue').click();
  await page.getByAltText('Forecast of sales').waitFor();
  expect((await get('models/sales/versions/latest')).time).toMatchObject({
    horizon: 'P14D',
    series: ['shop'],
  });
  expect(await download(page, user.button('Report'))).toContain('<svg');
  await audit(page, 'forecast');
});

it('follows a hint to a count model with an exposure, quantiles and a constraint', async () => {
  const policies = flats.map(({ size, floor }, i) => ({
    size,
    years: 1 + floor / 4,
    claims: (i * 53) % 7 > 2 ? 0 : Math.floor((size * (1 + floor / 4)) / 60),
  }));
  await service.upload('policies', csv(policies));
  await service.train({ model: 'claims', dataset: 'policies', target: 'claims', params: { maxIter: 5 } });
  await page.goto('/models/claims/versions/latest');
  await press('Train again · Loss: Poisson (counts)');
  await user.field('Exposure').selectOption('years');
  await user.field('Quantiles').fill('0.5, 0.9');
  await press('Add a constraint');
  await user.field('Feature 1').selectOption('size');
  await audit(page, 'train-counts');
  const { request } = await get(`models/claims/versions/${await user.train()}`);
  expect(request).toMatchObject({
    loss: 'poisson',
    exposure: 'years',
    quantiles: [0.5, 0.9],
    monotone: { size: 'increasing' },
  });
  await page.goto('/models/claims/predict');
  await press('Predict');
  await see('Predicted claims');
  await audit(page, 'quantiles');
});

it('imports an ONNX file, and tries a row without an explanation', async () => {
  const { file, rows, predicted } = recordedOnnx().find(({ name }) => name === 'a forest, regression');
  await page.goto('/import');
  await drop(fileOf('homes.onnx', Buffer.from(file, 'base64')));
  await press('Import');
  await page.waitForURL('**/models/homes/versions/*');
  await audit(page, 'onnx');
  expect(await page.getByRole('alert').count()).toBe(0);
  await page.goto('/models/homes/predict');
  const { features } = await get('models/homes/versions/latest');
  for (const [at, value] of Object.values(rows[0]).entries())
    await user.field(features[at]).fill(String(value ?? ''));
  await press('Predict');
  await see(`${Number(Number(predicted[0]).toPrecision(4))}`);
  await audit(page, 'onnx-row');
});

it('measures segments, runs an automation, lists events and marks a model that drifted', async () => {
  await page.goto('/models/fewer/evaluations');
  await user.field('Dataset').selectOption('flats');
  await user.field('town').check();
  await press('Evaluate');
  await cell('town: Bude');
  await audit(page, 'segments');
  await user.follow('Automation');
  await user.field('Files to watch').fill('incoming/*.csv');
  await press('Start the automation');
  await press('Run now');
  await see('0 new files');
  await audit(page, 'automation');
  const large = csv(flats.map((flat) => ({ ...flat, size: 500 })));
  await service.result(service.http.post('/v1/models/fewer/scorings').type('text/csv').send(large));
  await user.follow('Models');
  await page.getByRole('row', { name: 'fewer' }).getByText('drifted').waitFor();
  await audit(page, 'attention');
  await user.follow('drifted');
  await page
    .getByRole('region', { name: 'listed' })
    .getByText(/≤ 2024-01-/)
    .first()
    .waitFor();
  await page.goto('/events?model=fewer');
  await cell('Drift began');
  await audit(page, 'events');
});

it('gives a trip a field for a further input, and marks an answer that is out of date', async () => {
  await service.upload('trips');
  const quick = { dataset: 'trips', params: { maxIter: 2 } };
  await service.train({ ...quick, model: 'tipped', target: 'tipped' });
  const { version } = await service.train({
    ...quick,
    model: 'tip-amount',
    target: 'tip_amount',
    features: ['fare_amount', 'tolls_amount'],
  });
  await page.goto('/');
  await see(version);
  await user.field('tolls_amount').fill('5');
  await see('The form has changed since this answer');
  await audit(page, 'trip');
});

it('keeps the work in a tab, charts unlike measures apart, and reports a wrong filter once', async () => {
  await page.goto('/datasets/trips/sql');
  await user.field('Chart').check();
  await page.getByAltText('Chart of mean_tip').waitFor();
  expect(await settled(page)).toEqual(['Chart of trips', 'Chart of mean_tip']);
  await user.field('Query').fill('select 42');
  await user.follow('Plots');
  await user.field('Only rows where').fill('nothing > 1');
  await user.button('Apply').click();
  await page.getByRole('alert').waitFor();
  expect(await page.getByRole('alert').count()).toBe(1);
  await user.follow('SQL');
  expect(await user.field('Query').inputValue()).toBe('select 42');
  await user.follow('Plots');
  expect(await user.field('Only rows where').inputValue()).toBe('nothing > 1');
});

it('follows a job on after the network was lost, and shows that a wide table scrolls', async () => {
  const { body } = await service.http
    .post('/v1/trainings')
    .send({ ...sold, params: {}, model: 'slow', search: { auto: true, budgetSeconds: 600 } });
  await page.goto(`/jobs/${body.id}`);
  await user.button('Cancel job').waitFor();
  await page.context().setOffline(true);
  await see('Trying again');
  await service.http.post(`/v1/jobs/${body.id}/cancel`);
  await page.context().setOffline(false);
  await see(/This job was cancelled/);
  await page.setViewportSize({ width: 390, height: 800 });
  await page.goto('/datasets/trips/rows');
  await see('Scroll sideways for more');
});

it('shows a confusion matrix of seven classes whole, and metrics with even digits and a direction', async () => {
  await service.upload('kinds', csv(flats.map(({ size }) => ({ size, kind: `Kind of cover ${size % 7}` }))));
  await service.train({ model: 'kind', dataset: 'kinds', target: 'kind', params: { maxIter: 2 } });
  await service.upload(
    'prices',
    csv(flats.map(({ size, floor }) => ({ size, price: 400 * size + 900 * floor }))),
  );
  await service.train({ model: 'price', dataset: 'prices', target: 'price', algorithm: 'linear-regression' });
  await page.setViewportSize({ width: 1280, height: 720 });
  await page.goto('/models/kind/versions/latest');
  const matrix = page.getByRole('table', { name: 'Confusion matrix' });
  const { x, width } = await matrix.boundingBox();
  expect(x + width).toBeLessThan(1280);
  await audit(page, 'classes');
  await page.goto('/models/price/versions/latest');
  expect(await page.getByRole('table', { name: 'Test metrics' }).innerText()).toMatch(
    /RMSE\s+lower is better.*R²\s+higher is better.*This version\s+\d,\d{3}\s.*Baseline\s+\d\d,\d{3}\s+[\d,]+\s+-?0\.\d{4}\s/s,
  );
});
