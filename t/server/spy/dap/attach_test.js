/** The debug adapter on a service: beside a terminal, and from `espion dap`. */
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import {
    endAll, entry, eventually, PASSWORD, scratchFolder, serve, student,
} from '../../../term/web/service.js';
import { Beside, Editor, Source } from './client.js';

const HELLO = { name: 'HELLO ASSEMBLE' };
const SPY = /_$/;

const students = ['ANN', 'BOB', 'CAT', 'DAN', 'EVE', 'FAY', 'GUS', 'HAL', 'IDA']
    .map((name) => student(name));
const service = await serve({
    directory: students.join('') + entry('BOSS', ['OPTION SPY']) + entry('PLAIN'),
    flags: ['--tls-listen', '127.0.0.1:0'],
});
after(endAll);
const log = () => readFileSync(join(service.site, 'logs/operator.log'), 'utf8');

/**
 * The number of a line of LAB's example HELLO.
 * @param {Beside | Editor} client
 * @param {RegExp} pattern
 */
async function lineOf(client, pattern) {
    const { content } = await client.ask('source', { source: HELLO });
    return content.split('\n').findIndex((/** @type {string} */ line) => pattern.test(line)) + 1;
}

/** A student who follows the terminal, and has typed DEBUG there. @param {string} name */
async function debugging(name, terminal = 'ESPION-PIPE') {
    const user = await new Beside(service.port, terminal).logIn(name, /LAB/);
    await user.begin('attach', { follow: true });
    assert.equal((await user.event('espion/coupling')).coupled, false);
    await user.type('debug hello', SPY);
    assert.equal((await user.event('espion/coupling')).user, name);
    assert.equal((await user.halted()).reason, 'entry');
    return user;
}

test('what the terminal does shows in the client, and the reverse', async () => {
    const user = await debugging('ANN');
    const again = await lineOf(user, /^AGAIN/);
    await user.type('break again', SPY);
    const { breakpoint } = await user.event('breakpoint', (body) => body.reason === 'new');
    assert.deepEqual([breakpoint.source.name, breakpoint.line], [HELLO.name, again]);
    await user.type('go', /BREAKPOINT 01[^]*_$/);
    assert.equal((await user.halted()).reason, 'breakpoint');
    await user.event('breakpoint', (body) => body.reason === 'removed');
    assert.match(user.output.stdout, /^HELLO, WORLD\n$/m);
    assert.match(user.output.console, /BREAKPOINT 01/);
    await user.type('set gpr 4 2', SPY);
    await user.event('invalidated');
    await user.type('step line', /STOPPED AT[^]*_$/);
    assert.equal((await user.halted()).line, again + 1);
    await user.type('on svc stop', SPY);
    await user.event('espion/stops', (body) => body.filters.join() === 'svc');
    await user.ask('setExceptionBreakpoints', { filters: [] });

    await user.ask('setBreakpoints',
        { source: HELLO, breakpoints: [{ line: again, condition: 'r4=1' }] });
    await user.move('continue');
    await user.sees(/_AT \w+ IF r4=1\n[^]*_GO\n[^]*COUNTING +1\n[^]*AGAIN[^]*_$/);
    await user.type('list at', /IF R4=1 +AGAIN[^]*_$/);
    await user.type('clear all', SPY);
    await user.event('breakpoint', (body) => body.reason === 'removed');
    assert.equal((await user.move('continue')).reason, 'end');
});

test('breakpoints wait for the next DEBUG, and outlast a dropped line', async () => {
    const user = await debugging('BOB');
    const line = await lineOf(user, /BCT/);
    await user.ask('setBreakpoints',
        { source: HELLO, breakpoints: [{ line }, { line: line - 1, logMessage: 'lap' }] });
    await user.type('logspy', /COUNTING +3[^]*R;/);
    await user.event('espion/coupling', (body) => !body.coupled);
    await user.event('breakpoint', (body) => !body.breakpoint.verified);
    await assert.rejects(user.ask('stackTrace', { threadId: 1 }), /not under SPY/);
    await user.type('debug hello', SPY);
    await user.event('breakpoint', (body) => body.breakpoint.verified);
    await user.halted();
    assert.equal((await user.move('continue')).line, line);

    user.socket.destroy();
    const back = await new Beside(service.port).logIn('BOB HERE', SPY);
    await back.begin('attach', { follow: true });
    const stop = await back.halted();
    assert.deepEqual([stop.reason, stop.line], ['breakpoint', line]);
    assert.deepEqual(stop.hitBreakpointIds, [(await back.event('breakpoint')).breakpoint.id]);
    assert.equal((await back.event('espion/stops')).stops.length, 1);
    assert.ok((await back.ask('espion/timeline')).marks.length > 0);
});

test('a GO of the client goes on when the client has left, and ATTN ends it', async () => {
    const user = await new Beside(service.port).logIn('CAT', /LAB/);
    await user.type('#cp spy', SPY);
    await user.begin('attach', {}, () => user.ask('setExceptionBreakpoints', { filters: [] }));
    await user.halted();
    await user.ask('continue', { threadId: 1 });
    await user.sees(/_GO/);
    user.telnet.interrupt();
    assert.equal((await user.halted()).reason, 'pause');
    await user.ask('continue', { threadId: 1 });
    await user.ask('disconnect');
    await user.type('run hello', /COUNTING +3/);
    user.telnet.interrupt();
    await user.sees(/SPY ENTERED[^]*_$/);
});

test('a client is answered while CP has the terminal', async () => {
    const user = await debugging('DAN');
    user.telnet.interrupt();
    await user.sees(/CP> $/);
    assert.equal(await user.value('greeting'), "' HELLO, WORLD'");
    assert.equal((await user.move('next')).reason, 'step');
    await user.type('gpr 15', /GPR 15[^]*_$/);
});

test("SPY's panel follows the client, and the client the panel", async () => {
    const user = await debugging('HAL', 'XTERM');
    await user.type('panel', /REGISTERS/);
    const { line } = await user.move('next');
    await user.sees(/STEP OVER LINE/);
    user.telnet.sendText(Buffer.from('s'));
    assert.equal((await user.halted()).line, line + 1);
    assert.equal((await user.ask('espion/who', { expression: 'R14' })).found, false);
    user.telnet.sendText(Buffer.from('q'));
    await user.sees(SPY);
    await user.type('gdb', /WAITING FOR GDB/);
    await assert.rejects(user.ask('next', { threadId: 1 }), /gdb drives/);
});

test("another user's machine needs OPTION SPY, and alterations are logged", async () => {
    const eve = await service.telnet('EVE', /LAB/);
    const plain = new Beside(service.port);
    await plain.sees(/ONLINE/);
    await assert.rejects(plain.ask('attach', { spy: 'eve' }), /log in first/);
    plain.screen = 'ESPION ONLINE';
    await plain.logIn('PLAIN', /CP> $/);
    await assert.rejects(plain.ask('attach', { spy: 'eve' }), /OPTION SPY/);
    await assert.rejects(plain.ask('launch', { program: 'x.asm' }), /launches nothing/);

    const boss = await new Beside(service.port).logIn('BOSS', /CP> $/);
    await assert.rejects(boss.ask('attach', { spy: 'nobody' }), /USER NOT FOUND/);
    await boss.begin('attach', { spy: 'eve' },
        () => boss.ask('setExceptionBreakpoints', { filters: [] }));
    assert.equal((await boss.event('espion/coupling')).own, false);
    await boss.halted();
    await boss.ask('writeMemory', { memoryReference: '0xB0000', data: btoa('\x12\x34') });
    await eventually(() => assert.match(log(), /BOSS ALTERS EVE: STORE 0B0000 1234/));
    await boss.ask('continue', { threadId: 1 });
    await eve.ask('run hello', /COUNTING +3/);
    await eve.ask('msg * pass=secret', /SECRET/i);
    await boss.shows('stdout', /COUNTING +3[^]*PASS=\.\.\./i);
    assert.doesNotMatch(boss.output.stdout, /SECRET/i);
    await boss.ask('disconnect');
    await eventually(() => assert.match(log(), /BOSS LEAVES EVE/));
});

test('the client of a user who is spied on cannot move their machine', async () => {
    const ida = await new Beside(service.port).logIn('IDA', /LAB/);
    await ida.begin('attach', { follow: true });
    const boss = await new Beside(service.port).logIn('BOSS HERE', /(CP> |RECONNECTED[^]*)$/);
    await boss.begin('attach', { spy: 'ida' });
    await boss.halted();
    const { position } = await boss.ask('espion/timeline');
    for (const command of ['continue', 'next', 'pause'])
        await assert.rejects(ida.ask(command, { threadId: 1 }), /not under SPY/);
    await ida.value('run hello', 'repl');
    await ida.ask('threads');
    assert.equal((await boss.ask('espion/timeline')).position, position);
    await boss.ask('disconnect');
    await ida.sees(/COUNTING +3/);
});

test('espion dap attaches under TLS, and opens a LAB file as the local one', async () => {
    const local = new Source('hello.asm', '* The text is never read.\n');
    const secret = join(scratchFolder(), 'secret');
    writeFileSync(secret, `${PASSWORD}\n`);
    const editor = new Editor();
    await editor.begin('attach', {
        host: /TLS on (\S+)/.exec(service.said)?.[1],
        fingerprint: /fingerprint.*: (\S{95})/.exec(service.said)?.[1],
        user: 'fay', passwordCommand: `cat '${secret}'`, sourceFolder: local.folder,
        follow: true, commands: ['debug hello'],
    });
    assert.equal((await editor.halted()).frames[0].source.path, local.path);
    const line = await lineOf(editor, /BCT/);
    await editor.ask('setBreakpoints', { source: { path: local.path }, breakpoints: [{ line }] });
    assert.equal((await editor.move('continue')).line, line);
    await editor.value('#cp logout', 'repl');
    await editor.event('terminated');
    await editor.disconnectRequest();
});

test('a refused attach says what to do', async () => {
    const host = `127.0.0.1:${service.port}`;
    const gus = await service.telnet('GUS', /LAB/);
    const editor = new Editor({ ESPION_PASSWORD: '', ESPION_USER: '' });
    await editor.initializeRequest();
    /** @type {[object, RegExp][]} */
    const refused = [[{ host }, /needs user/], [{ host, user: 'gus' }, /no password was given/],
        [{ host, user: 'gus', passwordCommand: 'false' }, /passwordCommand failed/],
        [{ host, user: 'gus', password: PASSWORD }, /"here": true/]];
    for (const [args, message] of refused)
        await assert.rejects(editor.ask('attach', args), message);
    await editor.ask('attach', { host, user: 'gus', password: PASSWORD, here: true });
    await editor.ask('configurationDone');
    await editor.halted();
    await gus.until(/TAKEN|DISCONNECTED/i);
    await editor.disconnectRequest();
    await editor.leave();
    const again = await service.telnet('GUS', /RECONNECTED/);
    await again.ask('run hello', /COUNTING/);
});

test('the limits of a session', async () => {
    const user = await new Beside(service.port).logIn('PLAIN HERE', /CP> $/);
    await user.begin('attach', {});
    const many = Array.from({ length: 1001 }, (_, line) => ({ line }));
    await assert.rejects(user.ask('setBreakpoints', { source: HELLO, breakpoints: many }),
        /over 1000 breakpoints/);
    await assert.rejects(user.ask('readMemory', { memoryReference: '0x0', count: 262145 }),
        /262144/);
    await assert.rejects(user.ask('writeMemory',
        { memoryReference: '0x0', data: btoa('x'.repeat(65540)) }), /65536/);
    await assert.rejects(user.ask('disassemble',
        { memoryReference: '0x0', instructionCount: 2001 }), /2000/);

    const deep = JSON.parse(`${'['.repeat(2040)}${']'.repeat(2040)}`);
    await user.ask('threads', { deep });
    await user.type(Array.from({ length: 40 }, (_, i) => `break ${1000 + 2 * i}`).join(';'), /40 /);
    await user.event('espion/stops', (body) => body.stops.length === 40);

    for (const request of ['store 60 00000000 00000400', 'store 400 0A01', 'set psw 0 400',
        'on all normal', 'numbinst 5000', 'go'])
        await user.value(request, 'repl');
    await user.event('stopped', (stop) => stop.position >= 5000);
    const { marks } = await user.ask('espion/timeline');
    assert.ok(marks.length > 500 && marks.length <= 1024, `${marks.length} marks`);
    assert.equal(marks.reduce((/** @type {number} */ all, /** @type {any} */ mark) =>
        all + mark.count, 0), 5000);

    user.send('evaluate', { expression: 'x'.repeat(256 * 1024) });
    await user.event('terminated');
    assert.match(user.output.important, /too long/);
    await user.ask('threads');
});
