import { execSync } from 'node:child_process';
import type { Browser, Page } from 'playwright-core';
import { startService, trip, type Service } from '../support/service';
import { audit } from './audit';
import { controlsOf, download, launchChromium, openTab, settled, taxiFile } from './chromium';

// One newcomer's visit, from an empty service: each step builds on the one before.
let service: Service;
let browser: Browser;
let page: Page;
let faults: string[];
let user: ReturnType<typeof controlsOf>;
const file = taxiFile();

beforeAll(async () => {
  [service, browser] = await Promise.all([startService(), launchChromium()]);
  ({ page, faults } = await openTab(browser, service.url));
  user = controlsOf(page);
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(() => Promise.all([browser.close(), service.stop()]));

const get = async (path: string) => (await service.http.get(`/v1/${path}`).expect(200)).body;
const grouped = (count: number) => count.toLocaleString('en-US');

it('leads from an empty service to dropping a file, and shows what was kept and why the rest was not', async () => {
  const response = await page.goto('/');
  expect(response.headers()['content-security-policy']).toMatch(/^default-src 'none'(?!.*unsafe)/);
  await user.follow('Add taxi trips');
  await page.getByText('No datasets yet').waitFor();
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [file.name, file.buffer.toString()],
  );
  await page.locator('.drop').dispatchEvent('drop', { dataTransfer });
  await user.button('Create dataset').click();
  await page.waitForURL('**/datasets/january-trips');

  const { rows } = await get('datasets/january-trips');
  expect(await user.stat('Rows read')).toBe(grouped(file.buffer.toString().trim().split('\n').length - 1));
  expect(await user.stat('Kept')).toBe(grouped(rows.kept));
  expect(rows.kept).toBeLessThan(rows.read);
  const reasons = await page.getByRole('list', { name: 'Dropped rows by reason' }).innerText();
  for (const reason of Object.keys(rows.dropped)) expect(reasons).toContain(reason);
});

it('draws the plots, and the distribution of a column picked in the profile', async () => {
  await user.follow('trip_distance');
  await page.getByAltText('Distribution of trip_distance').waitFor();
  expect(await settled(page)).toHaveLength(7);
});

it('runs SQL from the keyboard, keeps it over a reload and downloads the answer', async () => {
  await user.follow('SQL');
  await user.field('Query').fill(`select count(*) as n, '<img src=x>' as "<b>" from data`);
  await user.field('Query').press('Control+Enter');
  await page.reload();
  const { kept } = (await get('datasets/january-trips')).rows;
  await page.getByRole('cell', { name: '<img src=x>' }).waitFor();
  expect(await download(page, user.button('Download CSV'))).toBe(`n,<b>\n${kept},<img src=x>\n`);
});

it('shows the progress of a long training, and cancels it', async () => {
  await user.follow('Train a model');
  await user.field('Algorithm').selectOption({ label: 'Search for the best' });
  await user.field('Time to search (seconds)').fill('600');
  await user.button('Start training').click();
  await page.getByText('Searching').waitFor();
  await user.button('Cancel job').click();
  await page.getByText('This job was cancelled').waitFor();
  expect((await get('models')).items).toEqual([]);
});

let first: string;
let second: string;

it('trains from the form, with the parameters typed into it', async () => {
  await page.goBack();
  await user.field('Algorithm').selectOption('gradient-boosting');
  await user.field('maxIter').fill('20');
  first = await user.train();
  const version = await get(`models/tip-amount/versions/${first}`);
  expect(version).toMatchObject({ target: 'tip_amount', params: { maxIter: 20 }, interval: 0.8 });
  expect(await settled(page)).toContain('Actual against predicted');
  expect(await page.getByRole('table', { name: 'Test metrics' }).innerText()).toContain(
    version.metrics.test.rmse.toFixed(4),
  );

  await user.follow('Predict');
  await user.follow('Train tipped');
  await user.field('Algorithm').selectOption('logistic-regression');
  await user.field('regParam').fill('0.01, 0.1');
  await user.train();
  expect(await settled(page)).toEqual(expect.arrayContaining(['ROC curve', 'Coefficients', 'Search trials']));
});

it('compares versions, promotes one and rolls back', async () => {
  const training = {
    model: 'tip-amount',
    dataset: 'january-trips',
    target: 'tip_amount',
    features: ['passenger_count'],
  };
  second = (await service.train({ ...training, algorithm: 'linear-regression' })).version;
  await user.follow('Models');
  await user.follow('tip-amount');
  await page
    .getByRole('table', { name: 'Leaderboard' })
    .getByRole('row', { name: first })
    .getByText('better')
    .waitFor();
  expect(await page.getByRole('table', { name: 'Comparison' }).innerText()).toMatch(
    /Linear regression\s+Gradient boosting/,
  );

  for (const version of [first, second]) {
    const row = page.getByRole('table', { name: 'Versions' }).getByRole('row', { name: version });
    await row.getByRole('button', { name: 'Promote' }).click();
    await user.confirm('Promote');
    await row.getByText('champion', { exact: true }).waitFor();
  }
  await user.button('Roll back').click();
  await user.confirm('Roll back');
  expect((await get('models/tip-amount')).aliases).toEqual({ champion: first });
});

it('predicts a typed trip, with a curl line that gives the same answer', async () => {
  await user.follow('Predict');
  const answer = page.getByRole('region', { name: 'Prediction' });
  const before = await answer.locator('.headline').innerText();
  await user.field('Fare (US$)').fill('42');
  await user.field('Distance (miles)').fill('12');
  await user.field('Distance (miles)').press('Enter');
  await answer.locator('.headline').filter({ hasNotText: before }).waitFor();

  const command = await page.locator('.command').innerText();
  expect(command).toContain('"fare_amount":42');
  const { tipAmount, interval } = JSON.parse(
    execSync(`${command} --silent --noproxy '*'`, { shell: 'sh' }).toString(),
  );
  expect(await answer.locator('.headline').innerText()).toBe(`$${tipAmount.toFixed(2)}`);
  expect(await user.stat('Prediction interval')).toBe(
    `$${interval[0].toFixed(2)} – $${interval[1].toFixed(2)}`,
  );
  expect(await answer.getByRole('list', { name: 'Contributions' }).innerText()).toMatch(/fare_amount\s+\+\$/);
});

it('tries a row on any model, from a form made of its features', async () => {
  await page.goto('/models/tipped/predict');
  await user.field('payment_type').fill('CSH');
  await user.button('Predict').click();
  expect(await page.locator('.headline').innerText()).toBe('0');
});

it('scores a file and downloads every row with its prediction', async () => {
  await page.goto('/models/tip-amount/score');
  await user.field('Drop a file to score, or choose it').setInputFiles(file);
  await user.button('Score').click();
  await page.getByText('Your scored file').waitFor();
  const lines = (await download(page, user.button('Download'))).trim().split('\n');
  expect(lines).toHaveLength(file.buffer.toString().trim().split('\n').length);
  expect(lines[0]).toContain('prediction');
});

it('shows which feature has drifted', async () => {
  await service.http
    .post('/v1/models/tip-amount/predict')
    .send({ rows: Array(300).fill({ ...trip, fare_amount: 140 }) })
    .expect(200);
  await page.goto('/models/tip-amount/drift');
  await page
    .getByRole('region', { name: 'fare_amount' })
    .getByText(/^drifted/)
    .waitFor();
});

it.each([
  [360, 'dark', 'rgb(18, 20, 23)'],
  [1280, 'light', 'rgb(247, 246, 243)'],
] as const)(
  'fits every view in %d pixels, %s and accessible, from its own address',
  async (width, colorScheme, background) => {
    const tab = await openTab(browser, service.url, { viewport: { width, height: 700 }, colorScheme });
    const under = (owner: string, tabs: string[]) => tabs.map((tab) => owner + tab);
    const addresses = [
      ...['/', '/train', '/import', '/datasets', '/models', '/jobs', '/jobs/latest', '/events'],
      ...under('/datasets/january-trips', ['', '/rows', '/plots', '/sql']),
      ...under('/models/tip-amount', [
        '',
        '/predict',
        '/score',
        '/drift',
        '/performance',
        '/evaluations',
        '/automation',
        '/versions/champion',
      ]),
    ];
    for (const address of addresses) {
      await tab.page.goto(address);
      await audit(tab.page, `view${address.replaceAll('/', '-')}`);
      expect({ address, alerts: await tab.page.getByRole('alert').count() }).toEqual({ address, alerts: 0 });
    }
    expect(await tab.page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe(background);
    expect(tab.faults).toEqual([]);
  },
);

describe('Swagger UI', () => {
  async function execute(
    operationId: string,
    prepare?: (operation: ReturnType<Page['locator']>) => Promise<void>,
  ) {
    await page.goto('/docs');
    const operation = page.locator(`.opblock[id$="-${operationId}"]`);
    await operation.locator('.opblock-summary-control').click();
    await prepare?.(operation);
    await operation.getByRole('button', { name: 'Execute' }).click();
    const answer = operation.locator('.live-responses-table .response');
    const status = await answer.locator('.response-col_status').innerText();
    return { status, body: JSON.parse(await answer.locator('.highlight-code pre').innerText()) };
  }

  it('predicts with its example', async () => {
    const { body } = await service.http.post('/v1/tips/predict').send(trip);
    expect(await execute('predictTip')).toEqual({ status: '200', body });
  });

  it('uploads a file', async () => {
    const { status, body } = await execute('createDataset', async (operation) => {
      await operation.getByLabel('Request content type').selectOption('application/octet-stream');
      await operation.locator('input[type=file]').setInputFiles(file);
    });
    expect([status, body.result.rows]).toEqual(['200', (await get('datasets/january-trips')).rows]);
  });

  it('uploads a file in its multipart form, with the other files left empty', async () => {
    const { status, body } = await execute('createDataset', async (operation) => {
      await operation.getByLabel('Request content type').selectOption('multipart/form-data');
      await operation.locator('tr[data-param-name=name] input').fill('from-a-form');
      await operation.locator('input[type=file]').first().setInputFiles(file);
    });
    expect([status, body.result.rows]).toEqual(['200', (await get('datasets/january-trips')).rows]);
  });
});
