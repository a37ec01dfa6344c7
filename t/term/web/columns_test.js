/** How the editor reads a statement, and the assembler's messages. These need no browser. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { parseLine } from '../../../term/web/workbench/columns.js';
import { findProblems } from '../../../term/web/workbench/messages.js';
import { ESPION, endAll, scratchFolder } from './service.js';

after(endAll);

/** The fields of the last line, as `kind:text`. @param {string[]} lines */
function fieldsOf(...lines) {
    let parsed = parseLine('');
    for (const line of lines)
        parsed = parseLine(line, parsed.carry);
    return parsed.fields.map(
        ({ kind, from, to }) => `${kind}:${lines.at(-1)?.slice(from, to).trim()}`)
        .filter((field) => !field.endsWith(':'));
}

test('a blank ends the operands, but not inside a string', () => {
    assert.deepEqual(fieldsOf("TEXT     DC    C'IT''S A TEST',X'00' it's a remark"), ['label:TEXT',
        'operation:DC', 'operands:C', "string:'IT''S A TEST'", 'operands:,X', "string:'00'",
        "remark:it's a remark"]);
});

test('the quote of an attribute opens no string, and that of a constant does', () => {
    assert.deepEqual(fieldsOf(" MVC A(L'B),B isn't"),
        ['operation:MVC', "operands:A(L'B),B", "remark:isn't"]);
    assert.deepEqual(fieldsOf(" DC D'1.5' one"),
        ['operation:DC', 'operands:D', "string:'1.5'", 'remark:one']);
});

test('column 72 continues a string, operands or a remark; past column 80 is too much', () => {
    const continued = (/** @type {string} */ text) => `${text.padEnd(71)}X`;
    const next = `${' '.repeat(15)}ONE TWO' THREE`;
    assert.deepEqual(fieldsOf(continued(" DC C'BEGIN"), next), ["string:ONE TWO'", 'remark:THREE']);
    assert.deepEqual(fieldsOf(continued(' DCB A,'), next), ['operands:ONE', "remark:TWO' THREE"]);
    assert.deepEqual(fieldsOf(continued(' BR 14 so'), next), ["remark:ONE TWO' THREE"]);
    assert.deepEqual(fieldsOf(`${continued(' BR 14')}00000010OVER`).slice(2),
        ['continuation:X', 'remark:00000010', 'excess:OVER']);
});

test("the assembler's own messages are found, each with its words and remedy", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'P ASSEMBLE'), ' USING *,15\n APP A,A\n L 2,A+1\nA DS D\n END\n');
    const said = spawnSync(ESPION, ['asm', '--model', '360', 'P ASSEMBLE'], { cwd }).stderr;
    const [error, warning, ...more] = findProblems(String(said));
    assert.deepEqual({ ...error, message: '' },
        { title: 'P ASSEMBLE', line: 2, column: 2, length: 3, severity: 'error', message: '' });
    assert.match(error.message, /^APP is not an instruction.*; did you mean AP\?$/);
    assert.deepEqual([warning.line, warning.severity, more], [3, 'warning', []]);
});
