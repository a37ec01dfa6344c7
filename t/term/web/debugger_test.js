/** The debugger, in a browser. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';

import { seriousFindings } from './browser.js';
import { PASSWORD, endAll, entry, eventually, serve, student } from './service.js';
import { User } from './user.js';

after(endAll);

const PAYROLL = readFileSync(new URL('payroll.asm', import.meta.url), 'utf8');
const SQUARES = `\
SQUARES  CSECT
         USING SQUARES,15
         LA    2,100
AGAIN    BAL   9,SQUARE
         BCT   2,AGAIN
         WTO   'DONE <u>'
         SR    15,15
         BR    14
SQUARE   LR    5,2
         MR    4,2
         ST    5,LATEST
         BR    9
LATEST   DS    F
TABLE    DC    3H'7'
TEXT     DC    C'<u>'
         END
`;

const service = await serve({
    directory: student('ANN') + student('BOB') + student('CY') + student('BOSS', ['OPTION SPY']) +
        entry('DEB', ['OPTION MODEL DEBRAINE', 'MDISK 130 3310 16 16000 ASA001 MR']) +
        `USER SIX ${PASSWORD} 256K 2M G\n OPTION MODEL DPS6\n CONSOLE 500 KSR\n`,
});

/** Waits until the editor marks such a line. @param {User} user @param {RegExp} line */
function standsAt(user, line, kind = 'stop') {
    return user.sees(`.current-${kind} .CodeMirror-line`, line);
}

/** @param {User} user @param {string} name */
function value(user, name) {
    return user.page.locator('#sections').getByRole('button', { name: new RegExp(`^${name} `) });
}

/** @param {User} user @param {number} line */
function clickMargin(user, line) {
    return user.page.locator('.CodeMirror-linenumber', { hasText: RegExp(`^${line}$`) }).click();
}

test('a student hits a data exception, goes back to its store, mends it, and has the listing',
    async () => {
        const user = await User.arrive(service, 'ann');
        await user.write('payroll', PAYROLL);
        await user.press('Run');
        await user.sees('.problem', /^DATA EXCEPTION \(S0C7\)\. TOTAL has a digit above 9/);
        await user.press('Debug');
        await standsAt(user, /LA +2,PEOPLE/);
        await user.press('Go');
        await user.sees('#cause', /DATA EXCEPTION/);
        await standsAt(user, /AP +TOTAL/, 'fault');

        await value(user, 'TOTAL').click();
        await user.sees('#blame', /Line 7 did, \d+ instructions ago:\s+MVC NAME\(10\)/);
        assert.deepEqual(await seriousFindings(user.page), []);
        await user.page.keyboard.press('Enter');
        await standsAt(user, /MVC +NAME\(10\)/);
        await user.sees('#moment', /In the past/);
        await user.sees('#sections', /NAME\s+'GRACE {3}'[^]*TOTAL\s+4044150/);
        await user.page.keyboard.press('F11');
        await user.sees('.changed .name', /^NAME\nTOTAL\nPSW$/);

        await user.paste(PAYROLL.replace('NAME(10)', 'NAME(8)'));
        await user.press('Run');
        await user.sees('#log', /JEAN\n00017850\nR; T/);
        assert.ok(await user.page.locator('#aside').isHidden());
        assert.equal(await user.page.locator('.problem').count(), 0);
        await user.press('Listing');
        await user.sees('#listing', /D207 F037 2003 .* MVC +NAME\(8\)/);
        const { name, bytes } = await user.download('Download listing');
        assert.equal(name, 'payroll.lst');
        assert.match(String(bytes), /D207 F037 2003[^]*CROSS.REFERENCE/);
        await user.leave();
    });

test('breakpoints, calls, storage and the profile; and the timeline, dragged', async () => {
    const user = await User.arrive(service, 'bob', { colorScheme: 'dark' });
    const { keyboard, mouse } = user.page;
    await user.write('squares', SQUARES);
    await keyboard.press('Control+Home');
    await clickMargin(user, 11);
    await user.press('Debug');
    await standsAt(user, /LA +2,100/);
    await user.press('Profile');
    await user.press('Go');
    await standsAt(user, /ST +5,LATEST/);
    await user.press('SQUARES SQUARES ASSEMBLE:4 010004');
    await standsAt(user, /BAL/, 'caller');

    // The margin follows an edit, and what is typed to SPY.
    await user.page.locator('.CodeMirror textarea').focus();
    await keyboard.press('Control+Home');
    await keyboard.insertText('* A new line\n');
    await user.press('Out');
    await standsAt(user, /BCT/);
    await clickMargin(user, 12);
    await user.type('break :7');
    await user.sees('.CodeMirror-code > :has(.breakpoint) .CodeMirror-line', /^ +SR +15,15$/);
    await user.press('Go');
    await standsAt(user, /SR +15,15/);
    await user.sees('.heat', /^1\n100\n100\n/);
    assert.equal(await user.page.locator('u').count(), 0);

    const track = await user.page.getByLabel('Timeline').boundingBox();
    assert.ok(track);
    await mouse.move(track.x + track.width - 7, track.y + track.height - 8);
    await mouse.down();
    await mouse.move(track.x + track.width / 2, track.y + 10, { steps: 8 });
    await user.sees('#sections', /LATEST\s+(2401|2500|2601|2704)\s/);
    await mouse.up();
    await user.sees('#moment', /In the past: 30\d of 60\d/);
    await keyboard.press('PageUp');
    await standsAt(user, /ST +5,LATEST/);
    await user.sees('#sections', /R5\s+00002710\s+10000/);
    await eventually(async () => assert.deepEqual(await user.page.locator('.marks i').evaluateAll(
        (all) => [...new Set(all.map((one) => one.className))].sort()), ['output', 'stop']));

    await value(user, 'LATEST').click();
    await user.press('Stop on a store');
    await user.press('Storage');
    await user.sees('.dump', /F5F5F5F5\s*00070007/);
    await user.press('Alter');
    await user.page.getByLabel('New value').fill('-1');
    await keyboard.press('Enter');
    await user.sees('.dump .changed', /^FFFFFFFF$/);
    await user.sees('#moment', /The present: \d of \d /);
    await user.press('Go');
    await user.sees('#cause', /watched storage/);
    await user.press('Step');
    await standsAt(user, /BR +9/);
    await user.press('00002710');
    await user.sees('#blame', /Line 12 did/);

    await user.page.setViewportSize({ width: 400, height: 720 });
    assert.deepEqual(await seriousFindings(user.page), []);
    assert.equal(await user.page.locator('#workbench').evaluate((all) => all.scrollWidth), 400);
    await user.page.locator('#workbench').evaluate((all) => all.scrollTo(0, 0));
    const values = await user.page.locator('#sections').boundingBox();
    assert.ok(values && values.y < 620, 'the values show together with the timeline');
    await user.page.reload();
    await user.sees('#cause', /Stopped/);
    await user.press('Leave SPY');
    await user.sees('#log', /DONE <u>\nR; T/);
    await user.leave();
});

/** Steps twice from where it stands, and back again. @param {User} user */
async function goThereAndBack(user) {
    const where = async () => `${await user.sees('.current-stop', /\S/)}` +
        await user.sees('#sections .registers .value', /\S/);
    await user.sees('#moment', /The present|Press Go/);
    const start = await where();
    let last = start;
    for (const move of ['Step', 'Step', 'Step back']) {
        await user.press(move);
        await eventually(async () => await where() !== last);
        last = await where();
    }
    await user.page.getByLabel('Timeline').press('Home');
    await eventually(async () => assert.equal(await where(), start));
}

test("Debraine's machine and the DPS 6 have source, instructions and a past", async () => {
    const user = await User.arrive(service);
    for (const [name, system, register] of [['deb', 'asa', /R0'/], ['six', 'exec6', /B7/]]) {
        await user.offerPassword(String(name));
        await user.sees('#disks', /need a System\/360/);
        await user.page.locator('#entry:focus').waitFor();
        assert.equal(await user.page.getByRole('button', { name: 'Upload' }).count(), 0);
        await user.press('More');
        await user.press('Debug whatever the machine runs');
        await user.sees('#title', /Instructions/);
        await user.type(`iplspy ${system}`);
        await user.sees('#title', /as assembled/);
        await user.page.getByRole('button', { name: 'Instructions' }).click();
        await user.sees('#title', /Instructions/);
        await user.sees('#sections', /** @type {RegExp} */ (register));
        await goThereAndBack(user);
        await user.logOut();
    }
    await user.leave();
});

test("a spy sees the other user's program, and not a file of the same name", async () => {
    const other = await service.telnet('cy', /R;/);
    await other.ask(['format', 'edit spin', 'input', 'SPIN CSECT', ' USING SPIN,15',
        " XPRNT =C' BEGUN',6",
        'AGAIN B AGAIN', ' END', '.', 'file hello', 'run hello'].join('\r\n'), /^BEGUN$/m);
    const user = await User.arrive(service, 'boss');
    await user.press('Users');
    await user.press('Couple to CY');
    await standsAt(user, /AGAIN +B +AGAIN/);
    await user.sees('#aside', /CY's machine/);
    await user.press('Go');
    await user.press('Pause');
    await user.sees('#cause', /Paused/);
    await user.press('Leave SPY');
    await user.sees('#title', /^HELLO ASSEMBLE$/);
    assert.match(await user.text(), /Lesson 1/);
    await other.ask('#cp logout', /LOGOUT AT/);
    await user.leave();
});
