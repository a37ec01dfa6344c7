/** The 3270 and the 2741, in a browser. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { after, test } from 'node:test';

import { errorsOf, seriousFindings, visit } from '../browser.js';
import { PASSWORD, atEnd, endAll, entry, eventually, serve, student } from '../service.js';

/** @typedef {import('../browser.js').Page} Page */

after(endAll);

const MARKUP = '<u>not markup</u>';
const service = await serve({
    directory: ['ANN', 'BOB', 'CY', 'DEE', 'EVE'].map((name) => student(name)).join('') +
        entry('WALL', ['SPECIAL 020 3270', 'IPL WALL']) +
        'USER GUEST * 512K 1M G\n OPTION GUESTS 1\n',
});

/** @param {Page} page @param {RegExp} pattern */
function sees(page, pattern, where = '.face') {
    return eventually(async () => assert.match(await page.innerText(where), pattern));
}

/** @param {import('playwright-core').BrowserContextOptions} [options] */
async function arrive(options = {}, url = service.url) {
    const page = await visit(`${url}terminal/`, options);
    await sees(page, /USERID/);
    return page;
}

/** @param {Page} page @param {string} name */
async function logIn(page, name) {
    await page.keyboard.type(name);
    await page.keyboard.press('Tab');
    await page.keyboard.type(PASSWORD);
    assert.doesNotMatch(await page.content(), new RegExp(PASSWORD));
    assert.equal(await page.getAttribute('.typing', 'type'), 'password');
    await page.keyboard.press('Enter');
    await sees(page, /R;[^]*VM READ/);
}

/** @param {Page} page */
async function leave(page) {
    assert.deepEqual(await seriousFindings(page), []);
    assert.deepEqual(errorsOf(page), []);
    await page.context().close();
}

/** A way to the service that can be cut or frozen, or hold back what a terminal says first. */
async function startRelay() {
    /** @type {import('node:net').Socket[]} */
    const sockets = [];
    const relay = {
        url: '',
        slow: false,
        calls: 0,
        cut: () => sockets.splice(0).forEach((socket) => socket.destroy()),
        freeze: () => sockets.forEach((socket) => socket.unpipe()),
    };
    const server = createServer((near) => {
        const far = connect(Number(new URL(service.url).port), '127.0.0.1');
        sockets.push(near, far);
        far.on('error', () => near.destroy()).pipe(near);
        near.on('error', () => far.destroy()).pipe(far);
        far.on('data', (bytes) => {
            const opens = bytes.includes('101 Switching');
            relay.calls += Number(opens);
            if (relay.slow && opens)
                near.pause();
            if (bytes.includes('ESPION ONLINE'))
                near.resume();
        });
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    atEnd(() => [relay.cut(), server.close()]);
    relay.url = `http://127.0.0.1:${/** @type {any} */ (server.address()).port}/`;
    return relay;
}

test('a 3270 edits, pastes and copies, and has its keys as keys and as buttons', async () => {
    const page = await arrive({ permissions: ['clipboard-read', 'clipboard-write'] });
    await logIn(page, 'ann');
    await page.keyboard.type('#cp msg * ac');
    for (const key of ['ArrowLeft', 'Insert', 'b', 'End'])
        await page.keyboard.press(key);
    await sees(page, /INSERT/, '.status');
    await page.evaluate((text) => navigator.clipboard.writeText(` ${text}\n`), MARKUP);
    await page.keyboard.press('Control+V');
    await page.getByRole('button', { name: 'Enter', exact: true }).click();
    await sees(page, /FROM ANN.*abc <u>not markup<\/u>/);
    await sees(page, /FROM ANN/, '[aria-live]');

    await page.keyboard.press('Alt+C');
    await eventually(async () => !/FROM ANN/.test(await page.innerText('.rows')));
    await page.keyboard.press('F12');
    await sees(page, /#cp msg \* abc/);
    const glass = await page.locator('.rows').boundingBox() ?? assert.fail();
    /** @param {number} row @param {number} column */
    const pointAt = (row, column) => page.mouse.move(glass.x + glass.width * (column + 0.5) / 80,
        glass.y + glass.height * (row + 0.5) / 24);
    const row = (await page.innerText('.rows')).split('\n').findIndex((text) => /#cp/.test(text));
    await pointAt(row + 1, 7);
    await page.mouse.down();
    await pointAt(row, 2);
    await page.mouse.up();
    await page.keyboard.press('Control+C');
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), 'cp msg\n');

    await pointAt(2, 5);
    await page.mouse.down();
    await page.mouse.up();
    await page.keyboard.type('x');
    await sees(page, /No typing here[^]*003\/006/, '.status');
    await page.keyboard.press('Tab');
    await page.keyboard.type('€');
    await sees(page, /A 3270 has no "€"/, '.status');
    await page.keyboard.press('Control+C');
    await sees(page, /CP READ/);
    await page.keyboard.press('Escape');
    await page.keyboard.press('Tab');
    assert.equal(await page.evaluate(() => document.activeElement?.textContent), 'PF1');
    await leave(page);
});

test('a guest is back after a reload, a cut line, and a line that is slow to start', async () => {
    const relay = await startRelay();
    const page = await arrive({}, relay.url);
    await page.keyboard.type('guest\n');
    await sees(page, /YOU ARE GUEST/);
    await page.keyboard.type('store g5 CAFE\n');
    await sees(page, /CAFE *\nCP>/);
    for (const mishap of [() => page.reload(), relay.cut, () => [relay.slow = true, relay.cut()]]) {
        await mishap();
        await eventually(async () => !/CAFE/.test(await page.innerText('.rows')));
        await sees(page, /RECONNECTED[^]*CP READ/);
        await page.keyboard.type('display g5\n');
        await sees(page, /0000CAFE/);
        assert.ok(await page.getByRole('button', { name: 'Printer' }).isEnabled());
    }
    await page.keyboard.type('logout\n');
    await sees(page, /hung up/, '.news');
    assert.equal(await page.evaluate(() => sessionStorage.length), 0);
    await page.keyboard.press('Enter');
    await sees(page, /USERID/);
    await page.context().close();
});

test('a line that has died with no sign is given up, soon after a key', async () => {
    const relay = await startRelay();
    const page = await visit('about:blank');
    await page.clock.install();
    await page.goto(`${relay.url}terminal/`);
    await sees(page, /USERID/);
    await logIn(page, 'eve');
    relay.freeze();
    await page.keyboard.press('Enter');
    await eventually(async () => {
        await page.clock.fastForward(6000);
        return relay.calls > 1;
    });
    await sees(page, /RECONNECTED/);
    await page.context().close();
});

test('on a narrow tablet, a 3270 dials a guest and types with no key events', async () => {
    await service.telnet('wall', /WALL|READY/);
    const page = await arrive({ viewport: { width: 400, height: 700 }, hasTouch: true,
        colorScheme: 'dark' });
    const key = (/** @type {string} */ name) =>
        page.getByRole('button', { name, exact: true }).tap();
    await page.locator('.tube').tap({ position: { x: 2, y: 2 } });
    await key('Tab');
    await key('Tab');
    const session = await page.context().newCDPSession(page);
    for (const text of ['d', 'dix', 'di', 'dial'])
        await session.send('Input.imeSetComposition', { text, selectionStart: 4, selectionEnd: 4 });
    await page.keyboard.insertText('dial ');
    await page.keyboard.insertText('walls');
    await page.evaluate(() => document.execCommand('delete'));
    await sees(page, /COMMAND +===> +dial wall /);
    await key('Enter');
    await sees(page, /W ?A ?L ?L/);
    await page.keyboard.insertText('it’s from a tablet');
    await key('Enter');
    await sees(page, /it's from a tablet[^]*===> {20}/);
    const face = await page.locator('.face').boundingBox() ?? assert.fail();
    assert.ok(face.x >= 0 && face.x + face.width <= 400 && face.width > 340, JSON.stringify(face));
    await leave(page);
});

test('a 2741 takes over; a dropped file is read, and printed on green bars', async () => {
    const page = await arrive();
    await logIn(page, 'bob');
    await page.getByLabel('Kind of terminal').selectOption('2741');
    await sees(page, /RECONNECTED/, '.paper');
    /** @param {string} text */
    const drop = async (text) => page.dispatchEvent('.paper', 'drop', {
        dataTransfer: await page.evaluateHandle((content) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([content], 'notes.txt'));
            return transfer;
        }, text) });
    await drop('x'.repeat(81));
    await sees(page, /notes.txt is not in your reader.*80/, '.news');
    await drop(`first card\n${MARKUP}\n`);
    await sees(page, /notes.txt is in your reader.*2 cards/, '.news');
    await page.keyboard.type('readcard notes data\nyes\ntype notes data\n');
    await sees(page, /first card\n<u>not markup/, '.paper');
    await page.keyboard.type('print notes data\n');
    await sees(page, /PRT FILE \d+ CLOSED/, '.paper');
    await page.keyboard.press('ArrowUp');
    assert.equal(await page.inputValue('.paper input'), 'print notes data');

    await page.getByRole('button', { name: 'Printer' }).click();
    await sees(page, /first card\n<u>not markup/, '.greenbar');
    assert.deepEqual(await seriousFindings(page), []);
    const [download] = await Promise.all(
        [page.waitForEvent('download'), page.getByRole('button', { name: 'Download' }).click()]);
    assert.match(download.suggestedFilename(), /^\d{4}-NOTES.*\.txt$/);
    assert.match(readFileSync(await download.path(), 'utf8'), /first card\n<u>/);
    await page.getByRole('button', { name: 'Purge' }).click();
    await page.keyboard.press('Enter');
    await sees(page, /There is no output/, '.tray');
    await page.getByRole('button', { name: 'Close' }).click();

    await page.locator('.paper').click();
    await page.keyboard.press('Control+C');
    await sees(page, /CP> $/, '.paper');
    await page.keyboard.type('logout hold\nlogin cy\n');
    await sees(page, /ENTER PASSWORD/, '.paper');
    await eventually(async () => await page.getAttribute('.paper input', 'type') === 'password');
    await page.keyboard.type(`${PASSWORD}\n#cp query storage\n`);
    await sees(page, /PASSWORD:\s+X+[^]*STORAGE = /, '.paper');
    assert.doesNotMatch(await page.content(), new RegExp(PASSWORD));
    await leave(page);
});

test('on the widest 3270, the full-screen editor changes a file', async () => {
    const page = await arrive();
    await logIn(page, 'dee');
    await page.getByLabel('Kind of terminal').selectOption('5');
    await sees(page, /RECONNECTED[^]*3279-5/);
    await page.locator('.rows').click({ position: { x: 1, y: 1 } });
    await page.keyboard.press('Home');
    await page.keyboard.type('xedit hello assemble\n');
    await sees(page, /a first program/);
    const rows = (await page.innerText('.rows')).split('\n');
    assert.deepEqual([rows.length, rows[0].length], [27, 132]);
    const row = rows.findIndex((text) => text.includes('a first program'));
    const { width, height } = await page.locator('.rows').boundingBox() ?? assert.fail();
    await page.locator('.rows').click({ position: {
        x: width * (rows[row].indexOf('first') + 0.5) / 132, y: height * (row + 0.5) / 27 } });
    await page.keyboard.type('PAGE!');
    await page.keyboard.press('Home');
    await page.keyboard.type('file\n');
    await sees(page, /VM READ/);
    await page.keyboard.type('type hello assemble a\n');
    await sees(page, /\n\* Lesson 1: a PAGE! program/);
    await page.context().close();
});
