/** `espion dap` on a program of its own, as an editor drives it. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { endAll, ESPION } from '../../../term/web/service.js';
import { Editor, launched, Source } from './client.js';
import { ENDLESS, sum, WILD } from './programs.js';

after(endAll);

test('the test client hits a breakpoint, and the program runs to its end', async () => {
    const source = sum();
    const editor = new Editor();
    await editor.hitBreakpoint({ program: source.path },
        { path: source.path, line: source.line('AR    4,2') });
    await editor.breakAt(source);
    await editor.continueRequest({ threadId: 1 });
    assert.equal((await editor.event('exited')).exitCode, 4);
    await editor.event('terminated');
    assert.deepEqual(editor.output.stdout.match(/\d+/g), ['1', '3', '6', '10', '15', '4']);
    await editor.disconnectRequest();
    await editor.leave();
});

test('steps go in, over, out and back, by statement and by instruction', async () => {
    const source = sum();
    const editor = await launched(source);
    /** @type {[string, string, object?][]} */
    const steps = [['next', 'LA    3,5'], ['stepIn', 'LOOP  '], ['next', 'BAL'], ['next', 'XDECO'],
        ['stepBack', 'BR    9'], ['stepBack', 'ST    4'], ['stepOut', 'XDECO'], ['next', 'XPRNT'],
        ['next', 'BCT'], ['stepBack', 'XPRNT', { granularity: 'instruction' }], ['next', 'BCT'],
        ['next', 'LOOP  '], ['stepIn', 'BAL', { granularity: 'instruction' }],
        ['stepIn', 'ADDUP    L']];
    let stop;
    for (const [command, line, args] of steps) {
        stop = await editor.move(command, args);
        assert.deepEqual([command, stop.reason, stop.line], [command, 'step', source.line(line)]);
    }
    assert.deepEqual(stop.frames.map((/** @type {any} */ each) => [each.name, each.line]),
        [['ADDUP', source.line('ADDUP    L')], ['SUM', source.line('BAL')]]);
    assert.equal(stop.frames[1].source.path, source.path);
    assert.equal(editor.output.stdout.trim(), '1', 'a replay prints nothing');
});

test('a macro is one statement, and its instructions are several', async () => {
    const source = new Source('macro.asm', `
         MACRO
&L       THRICE
         LA    2,1(,2)
         LA    2,1(,2)
         LA    2,1(,2)
         MEND
MAIN     CSECT
         SR    2,2
FIRST    THRICE
SECOND   THRICE
         BR    14
         END
`);
    const editor = await launched(source);
    await editor.move('next');
    assert.equal((await editor.move('stepIn')).line, source.line('SECOND'));
    assert.equal(await editor.value('R2'), '00000003 (3)');
    assert.equal((await editor.move('stepIn', { granularity: 'instruction' })).line,
        source.line('SECOND'));
    assert.equal((await editor.move('stepBack')).line, source.line('SECOND'));
    assert.equal((await editor.move('stepBack')).line, source.line('FIRST'));
    assert.equal(await editor.value('R2'), '00000000 (0)');
});

test('conditions, hit counts and log points', async () => {
    const source = sum();
    const editor = await launched(source);
    const set = await editor.breakAt(source, { at: 'A comment', condition: 'total>5' },
        { at: 'AR    4,2', hitCondition: '2' }, { at: 'BCT', logMessage: 'Lap {R2}: {total}' },
        { at: 'BR    9', condition: 'nosuch=1' }, { at: 'DONE', hitCondition: 'often' }, 'PRICE');
    assert.deepEqual(set.map((/** @type {any} */ each) => each.verified),
        [true, true, true, false, false, false]);
    assert.equal(set[0].line, source.line('XDECO'));
    assert.match(set[3].message, /NOSUCH/);
    assert.match(set[5].message, /no instruction/);

    assert.deepEqual((await editor.move('continue')).hitBreakpointIds, [set[1].id]);
    assert.equal(await editor.value('r2'), '00000002 (2)');
    assert.deepEqual((await editor.move('continue')).hitBreakpointIds, [set[0].id]);
    assert.equal(await editor.value('total'), '6');
    assert.equal(editor.output.console.match(/Lap.*\n/g)?.join(''), 'Lap 1: 1\nLap 2: 3\n');
    const back = await editor.move('reverseContinue');
    assert.deepEqual([back.reason, back.line], ['breakpoint', source.line('AR    4,2')]);
    assert.equal((await editor.move('reverseContinue')).description, 'START OF HISTORY');
});

test('a step that ends on a breakpoint does not stop there twice', async () => {
    const source = sum();
    const editor = await launched(source);
    await editor.breakAt(source, 'LA    3,5', 'DONE');
    await editor.move('next');
    assert.equal((await editor.move('continue')).line, source.line('DONE'));
});

test('a run in the past goes on through the present, but not through the end', async () => {
    const source = sum();
    const editor = await launched(source, { stopAtEnd: true });
    await editor.breakAt(source, 'AR    4,2');
    await editor.move('continue');
    await editor.move('stepBack');
    await editor.move('stepBack');
    assert.equal((await editor.move('continue')).reason, 'breakpoint');
    await editor.breakAt(source);
    await editor.move('stepBack');
    await editor.move('stepBack');
    assert.equal((await editor.move('next')).line, source.line('XDECO'));
    const { position } = await editor.move('continue');
    assert.equal((await editor.move('stepBack')).line, source.line('BR    14'));
    const again = await editor.move('continue');
    assert.deepEqual([again.reason, again.position], ['end', position]);
    await editor.terminateRequest();
    await editor.event('terminated');
});

test('stops at a name, at an address and at data', async () => {
    const source = sum();
    const editor = await launched(source);
    const named = await editor.ask('setFunctionBreakpoints',
        { breakpoints: [{ name: 'addup' }, { name: 'adup' }] });
    assert.match(named.breakpoints[1].message, /ADDUP/);
    const stop = await editor.move('continue');
    assert.equal(stop.reason, 'function breakpoint');
    await editor.ask('setFunctionBreakpoints', { breakpoints: [] });

    await editor.ask('setInstructionBreakpoints', { breakpoints: [
        { instructionReference: stop.frames[0].instructionPointerReference, offset: 10 }] });
    const next = await editor.move('continue');
    assert.deepEqual([next.reason, next.line], ['instruction breakpoint', source.line('BR    9')]);
    await editor.ask('setInstructionBreakpoints', { breakpoints: [] });

    const { variablesReference } = await editor.scope('Variables');
    const { dataId } = await editor.ask('dataBreakpointInfo',
        { variablesReference, name: 'TOTAL' });
    for (const [accessType, line] of [['write', 'ST    4'], ['read', 'ADDUP    L']]) {
        await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId, accessType }] });
        const hit = await editor.move('continue');
        assert.deepEqual([hit.reason, hit.line], ['data breakpoint', source.line(line)]);
    }
    assert.equal((await editor.ask('dataBreakpointInfo', { name: 'R2' })).dataId, null);
});

test('variables and registers are shown and altered', async () => {
    const editor = await launched(sum());
    const data = await editor.scope('Variables');
    assert.deepEqual(Object.values(data).slice(1).map((each) => [each.name, each.value, each.type]),
        [['TOTAL', '0', 'FL4'], ['PRICE', '-125', 'PL3'], ['TABLE', '7, 7, 7', '3HL2'],
            ['LINE', "' '", 'CL1'], ['NUMBER', "'IT'S        '", 'CL12']]);
    const registers = await editor.scope('Registers');
    assert.match(registers.R15.value, /SUM\)$/);
    assert.match(registers.PSW.value, /KEY/);

    /** @type {[any, string, string, string][]} */
    const changes = [[data, 'TOTAL', '42', '42'], [data, 'PRICE', '7', '7'],
        [data, 'TOTAL', '0x10', '16'], [data, 'NUMBER', "o'k", "'o'k         '"],
        [data.TABLE, '[1]', '-2', '-2'], [registers, 'R5', '2A (7)', '0000002A (42)'],
        [registers, 'R6', '-10', 'FFFFFFF6 (-10)']];
    for (const [{ variablesReference }, name, value, shown] of changes)
        assert.equal((await editor.ask('setVariable', { variablesReference, name, value })).value,
            shown);
    await editor.event('invalidated');
    await assert.rejects(editor.ask('setExpression', { expression: 'PRICE', value: '1234567' }),
        /FIT/);
    for (const [expression, result] of [['table', '7, -2, 7'], ['r5+total', "58 (X'3A')"],
        ['TABLE+2 XL2', 'FFFE'], ['0(15) I', 'SR    2,2'], ['gpr 5', '0000002A (42)']])
        assert.equal(await editor.value(expression), result);
    await assert.rejects(editor.value('BC', 'hover'));
    await assert.rejects(editor.value('totl'), /TOTAL/);
});

test('a breakpoint on a WTO is met, also where ASSIST leaves a gap in it', async () => {
    const source = new Source('say.asm', `
SAY      CSECT
         LA    2,1
         WTO   'ODD'
         BR    14
         END
`);
    const editor = await launched(source, { dialect: 'assist' });
    await editor.breakAt(source, 'WTO');
    const { line, frames } = await editor.move('continue');
    assert.equal(line, source.line('WTO'));
    const { instructions } = await editor.ask('disassemble',
        { memoryReference: frames[0].instructionPointerReference, instructionCount: 3 });
    assert.match(instructions.map((/** @type {any} */ each) => each.instruction).join(),
        /^ESPWTO \*\+12,/);
});

test('storage is read, written and disassembled', async () => {
    const source = sum();
    const editor = await launched(source, { storage: '64K' });
    const { memoryReference } = (await editor.scope('Variables')).TOTAL;
    await editor.ask('writeMemory', { memoryReference, offset: 2, data: btoa('\x01\x02') });
    assert.equal(await editor.value('TOTAL'), '258');
    assert.equal(atob((await editor.ask('readMemory', { memoryReference, count: 7 })).data),
        '\0\0\x01\x02\x00\x12\x5D');
    const edge = await editor.ask('readMemory', { memoryReference: '0xFFFE', count: 8 });
    assert.deepEqual([atob(edge.data).length, edge.unreadableBytes], [2, 6]);
    await assert.rejects(editor.ask('writeMemory', { memoryReference: '0x10000', data: 'AA==' }),
        /OUTSIDE/);
    const { rows } = await editor.ask('espion/storage', { address: 'number', rows: 1 });
    assert.deepEqual([rows[0].name, rows[0].hex.slice(0, 8), rows[0].text.slice(0, 4)],
        ['NUMBER', 'C9E37DE2', "IT'S"]);

    const { instructions } = await editor.ask('disassemble',
        { memoryReference, instructionOffset: -5, instructionCount: 5 });
    assert.deepEqual(instructions.map((/** @type {any} */ each) => each.instruction.split(' ')[0]),
        ['L', 'AR', 'ST', 'BR', 'DC']);
    const [first, second] = instructions;
    assert.deepEqual([first.symbol, second.instructionBytes, second.line],
        ['ADDUP', '1A42', source.line('AR    4,2')]);
    const low = await editor.ask('disassemble',
        { memoryReference: '0x0', instructionOffset: -2, instructionCount: 3 });
    assert.deepEqual(low.instructions.map((/** @type {any} */ each) => each.address),
        ['-1', '-1', '0x0']);
});

test('a data exception is traced to its store, and mended in the past', async () => {
    const source = new Source('wild.asm', WILD);
    const editor = new Editor();
    await editor.begin('launch', { program: source.path });
    const fault = await editor.halted();
    assert.deepEqual([fault.reason, fault.text, fault.line],
        ['exception', 'DATA EXCEPTION (S0C7)', source.line('AP  ')]);
    assert.equal(fault.frames.length, 1);
    assert.equal((await editor.ask('exceptionInfo', { threadId: 1 })).breakMode, 'unhandled');
    const { marks, present } = await editor.ask('espion/timeline');
    assert.deepEqual(marks.map((/** @type {any} */ each) => [each.kind, each.text.slice(0, 14)]),
        [['output', 'FILLED'], ['interruption', 'PROGRAM 7'], ['output', 'DATA EXCEPTION'],
            ['stop', 'DATA EXCEPTION']]);
    assert.equal((await editor.move('stepBack')).line, source.line('XPRNT'));

    const who = await editor.ask('espion/who', { expression: 'total', go: true });
    assert.deepEqual([who.line, who.old], [source.line('FILL '), '0 (0000000C)']);
    await editor.event('continued');
    const store = await editor.halted();
    assert.deepEqual([store.reason, store.line, store.position], ['goto', who.line, who.position]);
    assert.equal((await editor.move('espion/seek', { position: present })).reason, 'exception');
    await editor.move('espion/seek', { position: who.position });

    const { targets } = await editor.ask('gotoTargets',
        { source: { path: source.path }, line: source.line('XPRNT') });
    assert.equal((await editor.move('goto', { targetId: targets[0].id })).present, who.position);
    assert.deepEqual((await editor.ask('espion/timeline')).marks, []);
    await editor.ask('continue', { threadId: 1 });
    await editor.event('exited');
});

test('of many seeks only the last is made, and the profile counts by line', async () => {
    const source = sum();
    const editor = await launched(source, { stopAtEnd: true });
    await editor.ask('espion/profile', { on: true });
    const { reason, first } = await editor.move('continue');
    assert.equal(reason, 'end');
    const { lines } = await editor.ask('espion/profile');
    assert.deepEqual([lines[0], lines[2]].map((each) => [each.line, each.count]),
        [[source.line('SR '), 1], [source.line('LOOP  '), 5]]);
    const seeks = await Promise.allSettled([3, 30, 12, 21].map((count) =>
        editor.ask('espion/seek', { position: first + count, dragging: true })));
    assert.equal(seeks[3].status, 'fulfilled');
    await editor.event('stopped', (stop) => stop.position === first + 21);
    assert.equal(await editor.value('R2'), '00000003 (3)');
});

test('a running machine takes breakpoints, is looked at, and is paused', async () => {
    const source = new Source('endless.asm', ENDLESS);
    const editor = new Editor();
    await editor.begin('launch', { program: source.path, maxInstructions: 2 ** 50 });
    assert.match(await editor.value('laps'), /^\d+$/);
    await assert.rejects(editor.ask('next', { threadId: 1 }), /running/);
    assert.equal((await editor.breakAt(source, { at: 'ST ', condition: '1+' }))[0].verified, false);
    assert.equal((await editor.move('pause')).reason, 'pause');
    await editor.ask('continue', { threadId: 1 });
    await editor.breakAt(source, 'B     AGAIN');
    assert.equal((await editor.halted()).line, source.line('B     AGAIN'));
});

test('the console takes any request of SPY', async () => {
    const source = sum();
    const editor = await launched(source);
    assert.match(await editor.value('x price', 'repl'), /-125/);
    await assert.rejects(editor.value('bogus', 'repl'), /UNKNOWN REQUEST BOGUS/);
    assert.equal(await editor.value('at done', 'repl'), '');
    const { breakpoint } = await editor.event('breakpoint', (body) => body.reason === 'new');
    assert.equal(breakpoint.line, source.line('DONE'));
    await editor.value('go', 'repl');
    assert.deepEqual((await editor.halted()).hitBreakpointIds, [breakpoint.id]);
    await editor.value('#cp query time', 'repl');
    await editor.shows('console', /TIME/);
    assert.match(await editor.value(`symbols load '${source.path}' at 8000`, 'repl'), /AT 008000/);
    const { targets } = await editor.ask('completions', { text: 'x tot', column: 6 });
    assert.deepEqual(targets.map((/** @type {any} */ each) => each.label), ['TOTAL']);
    await editor.value('logspy', 'repl');
    await editor.event('terminated');
});

test('exception filters stop at interruptions', async () => {
    const source = new Source('calls.asm', `
CALLS    CSECT
         USING CALLS,15
         MVC   96(8),NEWPSW
         SVC   100
         SVC   101
         SVC   102
         BR    14
HANDLER  LPSW  32
         DS    0D
NEWPSW   DC    A(0,HANDLER)
         END
`);
    const editor = await launched(source);
    await editor.ask('setExceptionBreakpoints',
        { filters: [], filterOptions: [{ filterId: 'svc', condition: '101' }] });
    const stop = await editor.move('continue');
    assert.deepEqual([stop.reason, stop.line], ['exception', source.line('HANDLER ')]);
    assert.deepEqual([stop.frames[1].name, stop.frames[1].line],
        ['CALLS (SVC 101)', source.line('SVC   101')]);
    assert.equal((await editor.ask('exceptionInfo', { threadId: 1 })).exceptionId,
        'INTERRUPT SVC 101');
    await assert.rejects(editor.ask('setExceptionBreakpoints', { filters: ['svx'] }), /no filter/);
    await editor.ask('setExceptionBreakpoints', { filters: [] });
    await editor.ask('continue', { threadId: 1 });
    await editor.event('exited');
});

test('cards are typed in the console, or come from a file', async () => {
    const source = new Source('echo.asm', `
ECHO     CSECT
         USING ECHO,15
MORE     XREAD LINE+1
         BNZ   DONE
         XPRNT LINE,81
         B     MORE
DONE     BR    14
LINE     DC    CL81' '
         END
`);
    const editor = new Editor();
    await editor.begin('launch', { program: source.path });
    await editor.event('espion/input', (body) => body.wanted);
    assert.equal((await editor.move('pause')).reason, 'pause');
    await editor.ask('continue', { threadId: 1 });
    for (const line of ['One card', '/*']) {
        await editor.event('espion/input', (body) => body.wanted);
        await editor.value(line, 'repl');
    }
    await editor.event('exited');
    assert.match(editor.output.stdout, /^One card\nPROGRAM ENDED/);

    writeFileSync(join(source.folder, 'cards'), 'FROM A FILE\n');
    const other = new Editor();
    await other.begin('launch', { program: 'echo.asm', cwd: source.folder, data: 'cards' });
    await other.event('exited');
    assert.match(other.output.stdout, /FROM A FILE/);
});

test("Debraine's machine", async () => {
    const source = new Source('twice.asm', `
TWICE    START
         L     2,NUMBER
         BAL   9,DOUBLE
AFTER    XDECO 2,LINE+1
         XPRNT LINE,13
         BR    14
DOUBLE   AR    2,2
         ST    2,NUMBER
         BR    9
NUMBER   DC    F'21'
LINE     DC    CL13' '
         END
`);
    const editor = new Editor();
    await editor.begin('launch', { program: source.path, model: 'debraine' },
        () => editor.breakAt(source, 'ST    2'));
    const stop = await editor.halted();
    assert.deepEqual(stop.frames.slice(0, 2).map((/** @type {any} */ each) => each.line),
        [source.line('ST    2'), source.line('BAL')]);
    assert.match(stop.frames[0].written, /,/);
    assert.equal((await editor.move('stepOut')).line, source.line('AFTER'));
    assert.equal((await editor.scope('Variables')).NUMBER.value, '42');
    assert.equal((await editor.ask('espion/who', { expression: 'NUMBER' })).line, stop.line);
    await editor.move('next');
    assert.equal((await editor.move('next')).line, source.line('BR    14'));
    assert.equal((await editor.move('stepBack')).line, source.line('XPRNT'));
    const registers = await editor.scope('Registers');
    await editor.ask('setExpression', { expression: registers["R2'"].evaluateName, value: '5' });
    assert.match((await editor.scope('Registers'))["R2'"].value, /^00000005/);
    await editor.ask('continue', { threadId: 1 });
    await editor.event('exited');
    assert.match(editor.output.stdout, /42/);
});

test('the DPS 6', async () => {
    const source = new Source('squares.asm', `
SQUARES  CSECT
         GETNUM
NEXT     LDR   $R3,=$R1
         MUL   $R3,=$R1
         STR   $R3,TOTAL
         PUTNUM TOTAL
         PUTLINE
         EXIT
TOTAL    DC    0
         END   SQUARES
`);
    const editor = await launched(source, { model: 'dps6' });
    await editor.ask('next', { threadId: 1 });
    await editor.event('espion/input', (body) => body.wanted);
    await editor.value('7', 'repl');
    assert.equal((await editor.halted()).line, source.line('NEXT'));
    const { variablesReference, TOTAL } = await editor.scope('Variables');
    assert.equal(Number(TOTAL.memoryReference), 2 * parseInt(TOTAL.written, 16));
    const { dataId } = await editor.ask('dataBreakpointInfo',
        { variablesReference, name: 'TOTAL' });
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
    assert.equal((await editor.move('continue')).line, source.line('STR'));
    assert.equal((await editor.scope('Registers')).R3.value, '0031 (49)');
    assert.equal((await editor.move('stepBack')).line, source.line('MUL'));
    await editor.ask('setDataBreakpoints', { breakpoints: [] });
    await editor.ask('setExpression', { expression: 'R1', value: '3' });
    await editor.ask('continue', { threadId: 1 });
    await editor.event('exited');
    assert.match(editor.output.stdout, /21/);
});

test('a system that is loaded by IPL has source from its symbols', async () => {
    const editor = new Editor();
    await editor.begin('launch', { ipl: 'lab', stopOnEntry: true });
    const { frames: [top] } = await editor.halted();
    const { content } = await editor.ask('source',
        { sourceReference: top.source.sourceReference });
    const { instructions } = await editor.ask('disassemble',
        { memoryReference: top.instructionPointerReference, instructionCount: 1 });
    const [mnemonic] = instructions[0].instruction.split(' ');
    assert.ok(content.split('\n')[top.line - 1].includes(mnemonic));
});

test('errors of the assembler and of the options come back, and another launch may follow',
    async () => {
        const source = new Source('bad.asm', 'BAD CSECT\n L 1,NOWHERE\n END\n');
        const editor = new Editor();
        await editor.initializeRequest();
        await assert.rejects(editor.ask('threads'), /launch or attach/);
        await assert.rejects(editor.ask('launch', { program: source.path }),
            /^Error: bad\.asm:2:.*NOWHERE/);
        const { source: { path }, line } = await editor.event('output', (body) => body.source);
        assert.deepEqual([path, line], [source.path, 2]);
        /** @type {[object, RegExp][]} */
        const wrong = [[{}, /needs program/], [{ program: 'absent.asm' }, /absent\.asm/],
            [{ program: source.path, model: 'vax' }, /vax/i],
            [{ program: source.path, storage: {} }, /storage takes/],
            [{ program: source.path, cwd: join(source.folder, 'absent') }, /cwd/]];
        for (const [args, message] of wrong)
            await assert.rejects(editor.ask('launch', args), message);
        await editor.ask('launch', { program: sum().path });
        await assert.rejects(editor.ask('restartFrame'), /not supported/);
        await assert.rejects(editor.ask('readMemory', { count: 'many' }), /arguments are wrong/);
    });

test('long lists are cut', async () => {
    const source = new Source('long.asm', `LONG     CSECT
${`         LR    1,1 ${'-'.repeat(50)}\n`.repeat(16000)}         BR    14
MANY     DS    3000H
         END
`);
    const editor = await launched(source, { stopAtEnd: true });
    const { variablesReference } = (await editor.scope('Variables')).MANY;
    assert.equal((await editor.ask('variables', { variablesReference })).variables.length, 2000);
    const { variables } = await editor.ask('variables', { variablesReference, start: 2998 });
    assert.deepEqual(variables.map((/** @type {any} */ each) => each.name), ['[2998]', '[2999]']);
    await editor.ask('espion/profile', { on: true });
    await editor.move('continue');
    assert.equal((await editor.ask('espion/profile')).lines.length, 10000);
    const { content } = await editor.ask('source', { source: { path: source.path } });
    assert.equal(Math.round(content.length / 1024), 1024);
});

test('the list of sources is cut', async () => {
    const members = Array.from({ length: 1030 }, (_, number) => `M${number}`);
    const copies = members.map((name) => `         COPY  ${name}\n`).join('');
    const source = new Source('many.asm', `MANY     CSECT\n${copies}         END\n`);
    for (const name of members) {
        writeFileSync(join(source.folder, `${name}.copy`), '         BR    14\n');
    }
    const editor = await launched(source);
    assert.equal((await editor.ask('loadedSources')).sources.length, 1024);
    const [top] = (await editor.ask('stackTrace')).stackFrames;
    const { instructions } = await editor.ask('disassemble', {
        memoryReference: top.instructionPointerReference,
        instructionCount: members.length,
    });
    const last = instructions.at(-1).location;
    assert.equal(last.sourceReference, undefined);
    assert.match((await editor.ask('source', { source: last })).content, /BR {4}14/);
});

test('what is no message ends the command, with a reason', () => {
    for (const [input, message] of [['hello\r\n\r\n', /no Content-Length/],
        ['Content-Length: 999999999\r\n\r\n', /over 262144 bytes/]]) {
        const { status, stderr } = spawnSync(ESPION, ['dap'], { input: String(input) });
        assert.equal(status, 1);
        assert.match(String(stderr), /** @type {RegExp} */ (message));
    }
});
