/** The front panel, and the table of users. */
import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { seriousFindings } from './browser.js';
import { endAll, entry, eventually, serve, student } from './service.js';
import { User } from './user.js';

after(endAll);

const service = await serve({
    directory: student('ANN') + entry('BARE') + entry('BOSS', ['OPTION SPY'], { classes: 'AG' }),
});

/**
 * The word that a row's lamps spell. Each byte must have odd parity.
 * @param {User} user
 * @param {number} row from 1
 */
async function lamps(user, row) {
    const bytes = await user.page.locator('.lamps').nth(row - 1).locator('span').evaluateAll(
        (all) => all.map((byte) => [...byte.children].map((one) => +one.matches('.on')).join('')));
    assert.deepEqual(bytes.map((bits) => bits.replaceAll('0', '').length % 2), [1, 1, 1, 1]);
    return parseInt(bytes.map((bits) => bits.slice(1)).join(''), 2);
}

/** @param {User} user @param {string} name */
function isLit(user, name) {
    return user.page.getByRole('img', { name: `${name} is on` }).waitFor();
}

test("a visitor's panel runs; a user's takes a program by its switches, and steps", async () => {
    const user = await User.arrive(service, '', { reducedMotion: 'no-preference' });
    const first = await eventually(() => lamps(user, 5));
    await eventually(async () => await lamps(user, 5) !== first);
    await user.press('STOP');
    await isLit(user, 'MANUAL');
    const stopped = await lamps(user, 2);
    await user.press('STEP');
    assert.notEqual(await lamps(user, 2), stopped);
    await user.press('BACK');
    assert.equal(await lamps(user, 2), stopped);

    await user.logIn('bare');
    await user.press('Panel');
    await isLit(user, 'LOAD');
    const [address, data] = ['Address', 'Data'].map(
        (name) => user.page.getByRole('textbox', { name, exact: true }));
    await address.fill('404');
    await data.fill('47F00400'); // B 400
    await user.press('STORE');
    await eventually(async () => assert.equal(await lamps(user, 6), 0x47F00400));
    await user.page.locator('.toggles').nth(1).locator('i').nth(21).click();
    await data.fill('41101001'); // LA 1,1(,1)
    await user.press('STORE');
    await user.press('SET IC');
    await user.sees('#log', /STORE 000400 41101001[^]*STORE PSW 00000000 00000400/);
    await user.press('START');
    await isLit(user, 'SYSTEM');
    const count = await lamps(user, 4);
    await eventually(async () => await lamps(user, 4) !== count);
    await user.press('STOP');
    await isLit(user, 'MANUAL');

    const before = await lamps(user, 4);
    for (const steps of [1, 2]) {
        await user.press('STEP');
        await eventually(async () => assert.equal(
            (await user.sees('#log', /_STEP/)).match(/^(T )?00040[04] +4/gm)?.length, steps));
    }
    await eventually(async () => assert.equal(await lamps(user, 4), (before + 1) % 2 ** 24));
    await user.press('BACK');
    await user.press('BACK');
    await eventually(async () => assert.equal(await lamps(user, 4), before));
    await isLit(user, 'TEST');
    assert.deepEqual(await seriousFindings(user.page), []);
    assert.equal(await user.page.getByRole('button', { name: 'Users' }).count(), 0);
    await user.leave();
});

test('an operator sees who is on and what they use; a click watches or couples', async () => {
    const user = await User.arrive(service, 'boss',
        { colorScheme: 'dark', viewport: { width: 400, height: 720 } });
    const ann = await service.telnet('ann', /R;/);
    await user.press('Users');
    await user.sees('#who', /ANN\s+VM READ\s+[\d.]+s\s+768K\s+\d+K\s+\d+\s+LINE 127\.0\.0\.1\s/);
    await user.press('Watch ANN');
    await user.sees('#log', /WATCHING ANN/);
    await ann.ask('run hello', /R;/);
    await user.sees('#log', /ANN: HELLO, WORLD/);
    assert.deepEqual(await seriousFindings(user.page), []);
    await user.press('Couple to ANN');
    await user.sees('#state', /SPY/);
    await user.type('psw', /ENABLED WAIT/);
    await user.leave();
});
