import type { Browser } from 'playwright-core';
import { startService, type Service } from '../support/service';
import { launchChromium, openTab, settled } from './chromium';

const KEY = 'a-key-for-this-test';
const markup = '<img src=x onerror=alert(1)>';
let service: Service;
let browser: Browser;

beforeAll(async () => {
  [service, browser] = await Promise.all([
    startService({ env: { TIPJAR_API_KEYS: `write:${KEY}` } }),
    launchChromium(),
  ]);
  service.http.auth(KEY, { type: 'bearer' });
  await service.upload('odd', `${markup},__proto__\n${markup},1\nconstructor,2\n`, { recipe: 'table' });
});
afterAll(() => Promise.all([browser.close(), service.stop()]));

async function signedIn(address: string) {
  const tab = await openTab(browser, service.url);
  await tab.page.goto(address);
  await tab.page.getByLabel('API key', { exact: true }).fill(KEY);
  await tab.page.keyboard.press('Enter');
  await tab.page.getByText('A key is needed').waitFor({ state: 'detached' });
  tab.faults.length = 0;
  return tab;
}

it('asks for a key, says when it is wrong, and carries on, all by keyboard', async () => {
  const { page } = await openTab(browser, service.url);
  await page.goto('/datasets');
  for (const [key, outcome] of [
    ['wrong', 'does not know that key'],
    ['wrong', 'does not know that key'],
    [KEY, 'odd'],
  ]) {
    await page.getByRole('dialog').waitFor();
    await page.keyboard.type(key);
    await page.keyboard.press('Enter');
    await page.getByText(outcome).first().waitFor();
  }
  await page.reload();
  await page.getByRole('link', { name: 'odd' }).waitFor();
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  for (let stop = 0; stop < 3; stop++) await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await page.waitForURL('**/datasets/odd');
});

it("shows a file's markup as text, and draws plots with the key", async () => {
  const { page, faults } = await signedIn('/datasets/odd');
  await page.getByRole('link', { name: markup }).click();
  await page.getByLabel('Column').waitFor();
  expect(await settled(page)).toEqual([`Distribution of ${markup}`]);
  expect(faults).toEqual([]);
});

it("gives the service's own reason for a missing page, a bad query and a refused file", async () => {
  const { page } = await signedIn('/datasets/none');
  const alert = (text: string) => page.getByRole('alert').filter({ hasText: text }).waitFor();
  await alert('There is no dataset "none"');
  await page.goto('/datasets/odd/sql?q=selec+1');
  await alert('syntax error at or near "selec"');
  await page.goto('/datasets');
  await page
    .getByLabel('Drop files here')
    .setInputFiles({ name: 'pets.csv', mimeType: 'text/csv', buffer: Buffer.from('pet,legs\ncat,4\n') });
  await page.getByLabel('Kind of data').selectOption('taxi');
  await alert('pets.csv');
});

it('says when the service cannot be reached, and recovers', async () => {
  const { page } = await signedIn('/datasets');
  await page.context().setOffline(true);
  await page.getByRole('link', { name: 'Models' }).click();
  await page.getByText('The service cannot be reached').waitFor();
  await page.context().setOffline(false);
  await page.getByRole('button', { name: 'Try again' }).click();
  await page.getByText('No models yet').waitFor();
});

it("shows a model's own document in Swagger UI once a key is entered", async () => {
  await service.upload('line', ['x,y', ...Array.from({ length: 40 }, (_, x) => `${x % 7},${x}`)].join('\n'));
  await service.train({ model: 'line', dataset: 'line', target: 'y', algorithm: 'linear-regression' });
  const { page } = await openTab(browser, service.url);
  await page.goto('/docs?model=line');
  await page.locator('.auth-wrapper button.authorize').click();
  await page.locator('.modal-ux input').fill(KEY);
  await page.locator('.modal-ux button.authorize').click();
  await page.locator('[data-path="/v1/models/line/predict"]').waitFor();
  expect(await page.locator('.opblock').count()).toBe(1);
});
