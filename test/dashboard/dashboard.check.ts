/** The dashboard in Chromium, against a real service. */
import { exec } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startService } from '../support/service.js';
import { factord } from '../support/service-process.js';
import { dropFile, launchChromium, look, openPage, picturesShown, tabTo } from './browser.js';

const HOSTILE = `<img src=x onerror=alert(1)>'$(exit 1)`;
const PHONE = { width: 360, height: 740 };
let service = null;
let browser = null;

beforeAll(async () => {
  [service, browser] = await Promise.all([startService(), launchChromium()]);
});
afterAll(() => Promise.all([browser?.close(), service?.stop()]));

const button = (page, name) => page.getByRole('button', { name, exact: true });
const tab = (page, name) => page.getByRole('tab', { name });
const reaches = (page, status) => page.locator(`h1 .status.${status}`).waitFor();
const shownRun = (page) => service.get(`/v1/runs/${page.url().split('/').at(-1)}`);

function csv(firstLabel) {
  const row = (i) => [0, 1, 2, 3, 4, 5].map((j) => `${1 + ((i * j) % 3) + 6 * Number(i % 3 === j >> 1)},5`);
  const rows = Array.from({ length: 24 }, (_, i) => [i ? `patient ${i}` : firstLabel, ...row(i)].join(';'));
  return [`id;${firstLabel};BRCA1;MYC;EGFR;KRAS;PTEN`, ...rows].join('\n');
}

test('an empty service runs its example in one click', async () => {
  const page = await openPage(browser, service.url);
  await button(page, 'Run an example').waitFor();
  await look(page, 'empty');
  await button(page, 'Run an example').click();
  await picturesShown(page);
  await look(page, 'example');
  expect(await shownRun(page)).toMatchObject({ method: 'nmf', status: 'succeeded' });
});

test('a dropped file and one click give pictures of its components, which can be downloaded and repeated', async () => {
  const page = await openPage(browser, service.url);
  await dropFile(page, 'tumours.csv', csv('TP53'));
  await page.getByRole('rowheader', { name: 'patient 4' }).waitFor();
  expect(await page.locator('.facts').innerText()).toMatch(/delimiter\s+semicolon/);
  await look(page, 'dataset');
  await button(page, 'Run nmf').click();
  await picturesShown(page);

  await tab(page, 'Tables').click();
  await button(page, 'Next').click();
  await page.getByText('Rows 21 to 24 of 24').waitFor();
  await look(page, 'tables');
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download as csv').click()]);
  const run = await shownRun(page);
  expect(readFileSync(await download.path())).toEqual(await service.bytes(`/v1/runs/${run.id}/artifacts/W?format=csv`));
  const [archive] = await Promise.all([page.waitForEvent('download'), button(page, 'Download all').click()]);
  expect(archive.suggestedFilename()).toBe(`${run.id}.zip`);

  await tab(page, 'Request').click();
  await button(page, 'Copy as curl').click();
  await page.getByText('Copied.').waitFor();
  const { stdout } = await promisify(exec)(await page.evaluate(() => navigator.clipboard.readText()));
  expect(JSON.parse(stdout).metrics).toEqual(run.metrics);
});

test('a refusal is shown with the way out, and a changed run can be compared', async () => {
  const page = await openPage(browser, service.url);
  await dropFile(page, 'twice.csv', csv('MYC'));
  expect(await page.getByRole('alert').innerText()).toContain('MYC');
  await page.getByLabel('duplicates').selectOption('suffix');
  await button(page, 'Read it again').click();
  await page.getByLabel('n_components').fill('many');
  await button(page, 'Run nmf').click();
  expect(await page.getByRole('alert').innerText()).toContain('params.n_components');
  await page.getByLabel('n_components').fill('2');
  await button(page, 'Run nmf').click();
  await reaches(page, 'succeeded');

  await page.getByRole('link', { name: 'Change and rerun' }).click();
  await page.getByLabel('n_components').fill('3');
  await page.getByText('More settings').click();
  await page.getByLabel('solver').selectOption('cd');
  await look(page, 'form');
  await button(page, 'Run nmf').click();
  await reaches(page, 'succeeded');
  await page.getByRole('link', { name: 'Data', exact: true }).click();
  for (const at of [0, 1]) await page.getByRole('checkbox').nth(at).check();
  await look(page, 'home');
  await button(page, 'Compare').click();
  await picturesShown(page);
  expect(await page.getByRole('table').innerText()).toMatch(/solver\s+cd\s+auto.*n_components\s+3\s+2/s);
  expect(await page.locator('polyline').count()).toBe(2);
  await look(page, 'compare');
});

test('losses are drawn while a run goes on, and it can be cancelled and deleted', async () => {
  const params = { n_components: 30, solver: 'mu', tol: 0, max_iter: 100_000 };
  const data = await service.run({ method: 'synthesize', params: { rows: 2000, columns: 800 } });
  const { id } = await service.start({ method: 'nmf', inputs: { X: `${data.id}/X` }, params, threads: 1 });
  const page = await openPage(browser, `${service.url}/#/runs/${id}`);
  const drawn = await page.locator('polyline').getAttribute('points');
  await expect.poll(() => page.locator('polyline').getAttribute('points'), { timeout: 30_000 }).not.toBe(drawn);
  await look(page, 'running');
  await button(page, 'Cancel').click();
  await reaches(page, 'cancelled');
  await button(page, 'Delete').click();
  await page.getByText('Drop a file here').waitFor();
  expect((await service.send('GET', `/v1/runs/${id}`)).status).toBe(404);
});

test("every method's form gives back the request that filled it", async () => {
  const page = await openPage(browser, service.url);
  await page.route('**/v1/runs', (route) =>
    route.request().method() === 'POST' ? route.fulfill({ status: 400 }) : route.continue(),
  );
  for (const { example } of (await service.get('/v1/methods')).items) {
    const run = await service.run(example);
    await page.goto(`${service.url}/#/new/${run.id}`);
    const sending = page.waitForRequest((request) => request.method() === 'POST');
    await button(page, `Run ${run.method}`).click();
    const plan = await service.start((await sending).postDataJSON(), '?dry_run=true');
    expect([plan.inputs, plan.params, plan.seed]).toEqual([run.inputs, run.params, run.seed]);
  }
});

test.each(['hiernmf2', 'hnmfk'])('the tree of %s can be browsed', async (method) => {
  const { id } = await service.run((await service.get(`/v1/methods/${method}`)).example);
  const page = await openPage(browser, `${service.url}/#/runs/${id}`);
  await tab(page, 'Tree').click();
  const { items } = await service.get(`/v1/runs/${id}/tree/nodes`);
  const shown = items.filter(({ depth }) => depth === 1 || depth === 2);
  await expect.poll(() => page.locator('.tree li').count(), { timeout: 30_000 }).toBe(shown.length);
  expect(await page.locator('.chip').first().innerText()).toMatch(/\w/);
  await look(page, method);
});

test('hostile labels stay text, in a narrow window and by keyboard alone', async () => {
  const page = await openPage(browser, service.url, PHONE);
  await tabTo(page, page.locator('input[type=file]'));
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.keyboard.press('Space')]);
  await chooser.setFiles({ name: `${HOSTILE}.csv`, mimeType: 'text/csv', buffer: Buffer.from(csv(HOSTILE)) });
  await page.getByRole('rowheader', { name: HOSTILE }).waitFor();
  await look(page, 'phone-dataset');
  await tabTo(page, page.getByText('More settings'));
  await page.keyboard.press('Enter');
  await tabTo(page, page.getByLabel('name', { exact: true }));
  await page.keyboard.type(`${HOSTILE}\n`);
  await picturesShown(page);
  expect(await page.locator('h1').innerText()).toContain(HOSTILE);
  await look(page, 'phone-run');
  await tabTo(page, tab(page, 'Figures'));
  await page.keyboard.press('ArrowRight');
  await page.getByRole('rowheader', { name: HOSTILE }).waitFor();
  await look(page, 'phone-tables');
  await page.goto(`${service.url}/#/runs`);
  await page.getByRole('link', { name: HOSTILE }).waitFor();
  await look(page, 'phone-runs');
  expect(await page.locator('img[src=x]').count()).toBe(0);
});

test('a service that requires keys asks for one, and the copied command does not hold it', async () => {
  const guarded = await startService({ flags: { 'require-key': true } });
  onTestFinished(guarded.stop);
  const created = await factord(['keys', 'create', '--project', 'lab'], { flags: { 'data-dir': guarded.dataDir } })
    .exited;
  const key = created.stdout.trim();
  const page = await openPage(browser, guarded.url);
  const enter = async (text) => {
    await page.getByLabel('API key').fill(text);
    await page.keyboard.press('Enter');
  };
  await enter('wrong');
  expect(await page.getByRole('alert').innerText()).toContain('unknown or revoked');
  await look(page, 'key');
  await enter(key);
  await button(page, 'Run an example').click();
  await picturesShown(page);
  await tab(page, 'Request').click();
  const command = await page.locator('pre').innerText();
  expect([command.includes('$FACTORD_API_KEY'), command.includes(key)]).toEqual([true, false]);
});
