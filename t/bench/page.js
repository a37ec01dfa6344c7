/**
 * For browsers.py: page.js URL NAME times the page in Chromium, and prints JSON. That also has all
 * that a page sends after its login, so that a crowd can do the same.
 */
import { setTimeout as pause } from 'node:timers/promises';

import { visit } from '../term/web/browser.js';
import { PASSWORD, endAll, eventually } from '../term/web/service.js';

const [url, name] = process.argv.slice(2);
const TRIES = 5;
const IDLE_SECONDS = 50;

/** Notes, by the page's own clock, when the logon screen has come, when all parts have loaded, and
 * when a file shows. */
function watch() {
    const times = Object.assign(window, { times: { greeted: 0, whole: 0, editing: 0 } }).times;
    new MutationObserver(() => {
        if (document.querySelector('.glass')?.textContent?.includes('ESPION'))
            times.greeted ||= performance.now();
        if (document.querySelector('.CodeMirror'))
            times.whole ||= performance.now();
        if (document.querySelector('.CodeMirror-code')?.textContent?.includes('CSECT'))
            times.editing ||= performance.now();
    }).observe(document, { childList: true, subtree: true });
}

/** @param {import('../term/web/browser.js').Page} page @param {string} moment */
function timeOf(page, moment) {
    return eventually(async () => Number(await page.evaluate(`times.${moment}`)) || false);
}

/** A new visitor has nothing in the cache. */
async function arrive() {
    const page = await visit('about:blank');
    await page.addInitScript(watch);
    await page.goto(url);
    return page;
}

try {
    const first = [];
    const whole = [];
    for (let count = 0; count < TRIES; count++) {
        const page = await arrive();
        first.push(await timeOf(page, 'greeted'));
        whole.push(await timeOf(page, 'whole'));
        await page.context().close();
    }
    const page = await arrive();
    await page.getByLabel('User name').fill(name);
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
    await page.keyboard.press('Enter');
    await timeOf(page, 'editing');

    /** @type {string[]} */
    let sent = [];
    page.on('websocket', (socket) => {
        sent = [];
        socket.on('framesent', ({ payload }) => sent.push(Buffer.from(payload).toString('hex')));
    });
    const again = [];
    for (let count = 0; count < TRIES; count++) {
        await page.reload();
        again.push(await timeOf(page, 'editing'));
    }
    await pause(3000);
    const opening = sent.splice(0);
    await pause(IDLE_SECONDS * 1000);
    console.log(JSON.stringify(
        { first, whole, again, opening, idle: sent, seconds: IDLE_SECONDS }));
} finally {
    await endAll();
}
