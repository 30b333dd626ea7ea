import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Browser, Page } from 'playwright-core';
import { describeRealData, realData } from '../support/real-data';
import { startService, type Service } from '../support/service';
import { controlsOf, download, launchChromium, openTab, screenshot, settled } from './chromium';

jest.setTimeout(400_000);

const tables = [
  {
    name: 'penguins',
    target: 'species',
    model: 'species',
    task: 'multiclass',
    metric: 'accuracy',
    least: 0.9,
  },
  { name: 'ames', target: 'SalePrice', model: 'saleprice', task: 'regression', metric: 'r2', least: 0.85 },
];

describeRealData('a real table, with nothing typed', () => {
  let service: Service;
  let browser: Browser;
  let page: Page;
  let faults: string[];

  beforeAll(async () => {
    [service, browser] = await Promise.all([startService(), launchChromium()]);
    ({ page, faults } = await openTab(browser, service.url));
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser.close(), service.stop()]));

  it.each(tables)('goes from dropping $name to a promoted model and a scored file', async (table) => {
    const { name, target, model } = table;
    const { button, follow, goUp, field, confirm, train } = controlsOf(page);
    const get = async (path: string) => (await service.http.get(`/v1/${path}`).expect(200)).body;
    const path = realData('tables', `${name}.csv.gz`);
    const lines = gunzipSync(readFileSync(path)).toString().trim().split('\n');

    await page.goto('/datasets');
    await field('Drop files here, or choose them').setInputFiles(path);
    await screenshot(page, `${name}-1-upload`);
    await button('Create dataset').click();
    await page.getByText('table recipe (detected)').waitFor();
    await screenshot(page, `${name}-2-profile`);
    await follow('Rows');
    await page.getByText(`Rows 1 to 100 of ${(lines.length - 1).toLocaleString('en-US')}`).waitFor();
    await screenshot(page, `${name}-3-rows`);

    await follow('Train a model');
    await field('Target').selectOption(target);
    await screenshot(page, `${name}-4-train`);
    const version = await train();
    const trained = await get(`models/${model}/versions/${version}`);
    expect(trained.task).toBe(table.task);
    expect(trained.metrics.test[table.metric]).toBeGreaterThan(table.least);
    await page.getByRole('region', { name: 'Partial dependence' }).waitFor();
    expect(await settled(page)).toContain(`Partial dependence on ${trained.importances[0].feature}`);
    await button('Promote').click();
    await confirm('Promote');
    expect((await get(`models/${model}`)).aliases).toEqual({ champion: version });
    await screenshot(page, `${name}-5-version`);

    await goUp();
    await screenshot(page, `${name}-6-model`);
    await follow('Try a row');
    await button('Predict').click();
    const { row } = await get(`models/${model}/versions/champion/typical-row`);
    const { body } = await service.http.post(`/v1/models/${model}/predict`).send({ rows: [row] });
    const [{ label, value }] = body.predictions;
    expect(await page.locator('.headline').innerText()).toBe(
      label ?? Math.round(value).toLocaleString('en-US'),
    );
    await screenshot(page, `${name}-7-row`);

    await follow('Score a file');
    await field('Drop a file to score, or choose it').setInputFiles(path);
    await button('Score').click();
    await page.getByText('Your scored file').waitFor();
    await screenshot(page, `${name}-8-scored`);
    const scored = (await download(page, button('Download'))).trim().split('\n');
    expect(scored).toHaveLength(lines.length);
    expect(scored[0]).toContain('prediction');
    expect((await get(`models/${model}/scorings`)).items[0].rows.failed).toBe(0);
  });
});
