/**
 * For tests in Node: the system's Chromium, driven by Playwright. One browser serves a whole file.
 *
 *     after(endAll);
 *     test('the page has a title', async () => {
 *         const page = await visit((await serve()).url);
 *         assert.equal(await page.title(), 'Espion');
 *     });
 *
 * The page's security policy forbids Playwright's waitForFunction: use `eventually`.
 */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import axe from 'axe-core';
import { chromium } from 'playwright-core';

import { HUNG, atEnd } from './service.js';

/** @typedef {import('playwright-core').Page} Page */

/** @type {Promise<import('playwright-core').Browser> | undefined} */
let browser;

/** @type {WeakMap<Page, string[]>} */
const complaints = new WeakMap();

function findChromium() {
    const folders = (process.env.PATH ?? '').split(delimiter);
    const path = process.env.CHROMIUM ?? ['chromium', 'chromium-browser']
        .flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
    if (!path)
        throw new Error('there is no chromium on PATH; install it, or name it in $CHROMIUM');
    return path;
}

async function launch() {
    const launched = await chromium.launch({
        executablePath: findChromium(),
        args: ['--disable-gpu', '--disable-quic'],
        timeout: HUNG,
    });
    atEnd(() => launched.close());
    return launched;
}

/**
 * Opens the address as a new visitor, who shares no storage with any other.
 * @param {string} url
 * @param {import('playwright-core').BrowserContextOptions} [options] such as `colorScheme`
 */
export async function visit(url, options = {}) {
    browser ??= launch();
    const context = await (await browser).newContext({
        viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(HUNG);
    const page = await context.newPage();
    /** @type {string[]} */
    const heard = [];
    complaints.set(page, heard);
    page.on('pageerror', (error) => heard.push(error.stack ?? error.message));
    page.on('console', (message) => message.type() === 'error' && heard.push(message.text()));
    await page.goto(url);
    return page;
}

/**
 * What has gone wrong in the page since the last call: exceptions, files that did not load, and
 * breaches of its security policy.
 * @param {Page} page
 */
export function errorsOf(page) {
    return complaints.get(page)?.splice(0) ?? [];
}

/** The serious and critical faults of accessibility that axe finds. @param {Page} page */
export async function seriousFindings(page) {
    if (!await page.evaluate('"axe" in window'))
        await page.evaluate(axe.source);
    /** @type {import('axe-core').AxeResults} */
    const results = await page.evaluate('axe.run({ resultTypes: ["violations"], preload: false })');
    return results.violations
        .filter(({ impact }) => impact === 'serious' || impact === 'critical')
        .flatMap(({ id, nodes }) => nodes.map(
            (node) => `${id} at ${node.target}: ${node.failureSummary}`));
}
