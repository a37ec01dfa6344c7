/** The login and the workbench, in a browser. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';

import { seriousFindings } from './browser.js';
import { ESPION, PASSWORD, SOURCE, endAll, eventually, serve, student } from './service.js';
import { User } from './user.js';

after(endAll);

const READY = /R;[^\n]*\n$/;
const MARKUP = '<img src=x onerror=alert(1)><u>';

const service = await serve({
    directory: ['ANN', 'BOB', 'CY', 'DEE', 'EVE', 'FAY'].map((name) => student(name)).join('') +
        'USER CS1 NOLOG\n OPTION COURSE\n MDISK 191 3330 0 2 CS1 MR\n' +
        student('PROF', ['COURSE CS1 TEACHER']) + student('GIL', ['COURSE CS1']) +
        'USER GUEST * 512K 1M G\n OPTION GUESTS 1\n IPL LAB\n',
    files: { banner: `THE MUSEUM ${MARKUP}\n` },
});

/** @param {string[]} statements */
function program(...statements) {
    return ['P CSECT', ' USING P,15', ...statements, ' END', ''].join('\n');
}

test('on a new site, a user with an empty disk and one with no LAB both run and save', async () => {
    const site = await serve();
    const user = await User.arrive(site);
    await user.offerPassword('demo', 'wrong');
    await user.sees('#login-refusal', /LOGIN INCORRECT/);
    await user.logIn('demo');
    await user.paste((await user.text()).replace('HELLO, WORLD', 'Hello, page'));
    await user.press('Run');
    await user.sees('#log', /LAB is ready[^]*RUN HELLO\nHello, page\n/);
    await user.sees('#disks', /YOUR FILES\s+HELLO\s+ASSEMBLE\s+EXAMPLES/);
    const examples = await user.page.locator('#disks ul:last-of-type .name').allInnerTexts();
    examples.forEach((name, index) => assert.match(
        readFileSync(`${SOURCE}conf/examples/${name.toLowerCase()}.asm`, 'latin1'),
        new RegExp(`Lesson ${index + 1}:`)));
    await user.logOut();

    await user.logIn('operator');
    await user.press('Run');
    await user.sees('#log', /HELLO, WORLD/);
    await user.paste('* MINE\n');
    await user.press('Save');
    await user.answer(/no disk/, 'Make a temporary disk');
    await user.sees('#note', /^saved/);
    await user.type('type hello', /\* MINE/);
    await user.leave();
    await site.stop();
});

test('by keyboard alone: the columns, an explanation, an error in place, and a run', async () => {
    const user = await User.arrive(service);
    const { keyboard } = user.page;
    /** Words in capitals and small letters are keys. @param {string[]} steps */
    const keys = async (...steps) => {
        for (const step of steps)
            await (/^[A-Z][a-z]|^F\d/.test(step) ? keyboard.press(step) : keyboard.type(step));
    };
    const focused = () => user.page.evaluate('document.activeElement.textContent');
    await keys('ann', 'Tab', 'SESAME', 'Enter');
    await user.sees('#title', /HELLO/);
    await keys('Escape');
    for (let presses = 0; await focused() !== 'New'; presses++) {
        assert.ok(presses < 12, 'Shift-Tab leads from the editor to New');
        await keys('Shift+Tab');
    }
    await keys('Enter', 'keys', 'Enter');
    await user.sees('#title', /KEYS ASSEMBLE/);
    await keys('HERE', 'Tab', 'LA', 'Tab', '15,SEVEN', 'Tab', 'why');
    assert.match(await user.text(), /^HERE {5}LA {4}15,SEVEN {12}why$/m);
    await user.sees('#explanation', /LA R1,D2\(X2,B2\) load address Code 41/);

    await keys('ArrowDown');
    await user.sees('.problem', /^SEVEN is not defined/);
    await user.sees('.blamed', /^SEVEN$/);
    await keys('Home', 'Control+D', 'F8');
    await user.sees('#position', /Line 3, column 19/);
    await keys('Control+Shift+ArrowRight', '7', 'Control+Enter');
    await user.sees('#log', /RUN KEYS\nR; RC=7 /);
    await user.sees('.problem', /^$/);
    await keys('F6', 'time', 'Enter');
    await user.sees('#log', /TIME IS/);
    await user.leave();
});

test('unsaved text outlasts a reload and a logout, and no other user sees it', async () => {
    const user = await User.arrive(service, 'bob');
    await user.write('secret', '* A DRAFT\n');
    await user.page.reload();
    await user.sees('#toolbar', /SECRET ASSEMBLE\s+not saved/);
    assert.equal(await user.text(), '* A DRAFT\n');

    await user.type('logout');
    await user.logIn('cy');
    assert.doesNotMatch(await user.page.content() + await user.text(), /SECRET|A DRAFT/);
    await user.logOut();
    await user.logIn('bob');
    assert.equal(await user.text(), '* A DRAFT\n');
    await user.leave();
});

test("a guest needs no password, and does not find the last guest's text", async () => {
    const user = await User.arrive(service);
    await user.press('Visit as GUEST');
    await user.sees('#title', /HELLO/);
    const name = await user.sees('#user', /GUEST/);
    await user.write('secret', '* A DRAFT\n');
    await user.type('logout');
    await user.sees('#user', /^$/);
    await user.press('Visit as GUEST');
    await user.sees('#title', /HELLO/);
    assert.equal(await user.sees('#user', /GUEST/), name);
    assert.doesNotMatch(await user.page.content(), /SECRET|A DRAFT/);
    await user.leave();
});

test('a change from a terminal is shown; and it is not overwritten unasked', async () => {
    const user = await User.arrive(service, 'dee');
    await user.write('notes data', 'ONE\n');
    await user.press('Save');
    await user.sees('#note', /^saved/);
    for (const line of ['edit notes data', 'bottom', 'input TWO', 'file'])
        await user.type(line);
    await eventually(async () => assert.equal(await user.text(), 'ONE\nTWO\n'));

    await user.paste('FROM THE PAGE\n');
    await user.type('disconnect');
    await user.sees('#user', /^$/);
    const terminal = await service.telnet('dee', /RECONNECTED/);
    await terminal.ask('edit notes data\r\nbottom\r\ninput THREE\r\nfile', READY);
    await user.offerPassword('dee');
    await user.answer(/logged in elsewhere/, 'Bring it here');
    await user.sees('#note', /not saved/);
    await user.press('Save');
    await user.answer(/NOTES DATA has changed/, 'Keep both');
    await user.page.getByLabel('Name and type').fill('mine data');
    await user.page.keyboard.press('Enter');
    await user.sees('#toolbar', /MINE DATA\s+saved/);
    await user.type('type notes data', /ONE\nTWO\nTHREE\n/);
    await user.type('type mine data', /FROM THE PAGE/);
    await user.leave();
});

test('a file from Windows is uploaded, replaces none unasked, and comes back', async () => {
    const user = await User.arrive(service, 'eve');
    /** @param {string} name @param {Buffer} buffer */
    const upload = (name, buffer) => user.page.locator('#files input')
        .setInputFiles({ name, mimeType: 'text/plain', buffer });
    await upload('café.asm', Buffer.from('\ufeff* déjà [vu]\r\n\r\n\tEND\r\n', 'utf16le'));
    await user.page.getByLabel('Name and type').fill('cafe');
    await user.page.keyboard.press('Enter');
    await user.sees('#title', /CAFE ASSEMBLE/);
    await upload('cafe.asm', Buffer.from('* OTHER\n'));
    await user.answer(/Replace CAFE ASSEMBLE/, 'Cancel');
    await upload('euro.asm', Buffer.from('* FINE\n* €\n'));
    await user.answer(/euro.asm is not uploaded[^]*2/, 'OK');

    await user.press('More');
    const { name, bytes } = await user.download('Download');
    assert.deepEqual([name, String(bytes)], ['cafe.asm', '* déjà [vu]\n\n        END\n']);
    await user.press('More');
    await user.press('Erase');
    await user.answer(/Erase CAFE/, 'Erase');
    await user.sees('#disks', /None yet/);

    await user.write('quotes', '* FINE\n* “SO”\n');
    await user.press('HELLO ASSEMBLE');
    await user.sees('#title', /HELLO/);
    await user.press('Run');
    await user.answer(/QUOTES ASSEMBLE: line 2, column 3/, 'OK');
    await user.sees('#title', /QUOTES/);
    await user.sees('#position', /Line 2, column 3/);
    await user.leave();
});

test("Run ends its own runaway, and asks before it ends an editor; XREAD; XEDIT", async () => {
    const user = await User.arrive(service, 'fay');
    await user.write('p', program('L XPRNT =C\' ON\',3', ' B L'));
    await user.press('Run');
    await user.sees('#log', /^(ON\n){1999}ON$/);
    await user.paste(program(' XREAD C+1,5', ' XPRNT C,6', ' BR 14', "C DC CL6' '"));
    await user.press('Run');
    await user.sees('#prompt', /XREAD>/);
    await user.page.keyboard.type('echo\n'); // the console has taken the focus
    await user.sees('#log', /XREAD> echo\nECHO\nR;/);

    await user.press('Run');
    await user.sees('#state', /Reading/);
    await user.page.reload();
    await user.sees('#title', /P ASSEMBLE/);
    await user.sees('#log', /ECHO\nR;.*\nRUN P/);
    await user.paste(`* SAVED MEANWHILE\n${await user.text()}`);
    await user.press('Save');
    await user.sees('#note', /^saved/);
    await user.page.locator('#entry').evaluate((input) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData('text/plain', 'again\r\nlistf p\r\n');
        input.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
    });
    await user.sees('#log', /XREAD> again\n[^]*AGAIN\nR;[^]*P +ASSEMBLE/);

    await user.type('xedit p');
    await user.sees('#terminal', /XREAD C\+1,5/);
    await user.page.keyboard.press('F3');
    assert.doesNotMatch(await user.sees('#terminal', /R; T=/), /Fill in your name/);
    await user.press('Workbench');
    await user.type('edit other', /new file/);
    await user.press('Run');
    await user.answer(/machine is busy/, 'Cancel');
    await user.sees('#prompt', /EDIT>/);
    await user.press('Stop');
    await user.answer(/machine is busy/, 'Start LAB');
    await user.sees('#state', /Ready/);
    await user.leave();
});

test('Submit saves, asks which assignment is meant, and shows the receipt', async () => {
    for (const name of ['hw1', 'hw2']) {
        execFileSync(ESPION, ['assign', name, '--user', 'prof', '--host',
            `127.0.0.1:${service.port}`], { env: { ESPION_PASSWORD: PASSWORD }, stdio: 'pipe' });
    }
    const user = await User.arrive(service, 'gil');
    await user.write('work', program(' BR 14'));
    await user.press('Submit');
    await user.answer(/HW1[^]*HW2/, 'Hand it in');
    await user.answer(/which assignment/i, 'HW2');
    await user.answer(/RECEIPT \S+ for HW2[^]*work.asm/, 'OK');
    await user.leave();
});

test('text from the site, a file, a program or another user is never markup', async () => {
    const user = await User.arrive(service);
    const shows = async (/** @type {string} */ selector) => {
        await user.sees(selector, /<img src=x onerror=alert\(1\)><u>/i);
        assert.equal(await user.page.locator('u, [onerror]').count(), 0);
    };
    await shows('#banner');
    await user.logIn('ann');
    await user.write('markup', program(` MNOTE 4,'${MARKUP}'`, ` WTO '${MARKUP}'`, ' BR 14'));
    await shows('.CodeMirror-code');
    await shows('.problem');
    await user.press('Run');
    await user.sees('#log', /^<img.*\nR;/m);
    await (await service.telnet('cy', READY)).ask(`msg ann ${MARKUP}`, READY);
    await user.sees('#log', /FROM CY: <IMG/);
    await shows('#log');
    await user.press('Listing');
    await shows('#listing');
    await user.leave();
});

test('axe finds nothing serious, in light and dark, and at 400 pixels all fits', async () => {
    for (const [colorScheme, width] of /** @type {const} */ ([['light', 1280], ['dark', 400]])) {
        const viewport = { width, height: 720 };
        const user = await User.arrive(service, '', { colorScheme, viewport });
        const inspect = async () => {
            assert.deepEqual(await seriousFindings(user.page), []);
            assert.deepEqual(await user.page.evaluate(() => [...document.querySelectorAll(
                'html, .view, .bar')].filter((one) => one.scrollWidth > one.clientWidth)
                .map(({ id, tagName }) => id || tagName)), []);
        };
        await inspect();
        await user.logIn('eve');
        await user.write('axe', program(' L 1,NONE a remark', ' L 1,P+1', " DC C'A'"));
        await user.press('Run');
        await user.sees('#log', /RC=8/);
        await inspect();
        await user.press('More');
        await user.press('Erase');
        await user.sees('dialog[open]', /Erase AXE/);
        await inspect();
        await user.answer(/Erase/, 'Erase');
        await user.sees('#title', /No file/);
        await user.logOut();
        await user.leave();
    }
});

test('the first sight does not wait for the editor; if that fails, the page says so', async () => {
    const user = await User.arrive(service);
    const { page } = user;
    const library = new Promise((asked) => page.route('**/codemirror.js', asked));
    await page.reload();
    await user.sees('#banner', /THE MUSEUM/);
    await user.sees('#front', /MODEL 67/);
    await (await library).abort();
    await page.getByRole('link', { name: /terminal works/ }).waitFor();
    await page.context().close();
});

test('a shutdown is explained, and unsaved text is there after it', async () => {
    const user = await User.arrive(service, 'fay');
    await user.paste('* ACROSS A RESTART\n');
    await service.stop();
    await user.sees('#farewell', /SYSTEM SHUTDOWN/);
    await service.start();
    await user.logIn('fay');
    await user.press('Save');
    await user.sees('#note', /^saved/);
    await user.type('type hello', /ACROSS A RESTART/);
    await user.leave();
});
