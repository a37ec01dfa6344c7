/** What the page's terminal does where s3270 is no guide. */
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { codesOf } from '../../../../term/web/terminal/characters.js';
import { pagesOf } from '../../../../term/web/terminal/greenbar.js';
import { Keyboard } from '../../../../term/web/terminal/keyboard.js';
import { keyFor } from '../../../../term/web/terminal/keys.js';
import { inRows, pictureOf, textOf } from '../../../../term/web/terminal/picture.js';
import { Station } from '../../../../term/web/terminal/station.js';
import { CODE_PAGE } from './reference.js';
import { randomFrom } from './streams.js';

/** An open field, by its first character's address. @param {number} at @param {number} size */
function field(at, size) {
    const [start, end] = [at - 1, (at + size) % 1920];
    return [0x11, start >> 8, start & 0xFF, 0x1D, 0x40, 0x11, end >> 8, end & 0xFF, 0x1D, 0x60];
}

/** @param {number[]} orders */
function terminal(...orders) {
    /** @type {number[][]} */
    const sent = [];
    const station = new Station('2', { send: (record) => sent.push(record), alarm() {} });
    const keyboard = new Keyboard(station);
    station.receive(Uint8Array.of(0xF5, 0xC3, ...orders));
    keyboard.press('Home');
    return { station, keyboard, sent,
        rows: () =>
            inRows(pictureOf(station.buffer, CODE_PAGE), 80).map((row) => textOf(row).trim()),
        type: (/** @type {string} */ text) =>
            codesOf(text, CODE_PAGE).forEach((code) => keyboard.type(code)) };
}

test('pasted lines go down the fields, and what does not fit is counted', () => {
    const { keyboard, rows } = terminal(...field(10, 5), ...field(90, 5), ...field(420, 5));
    const lines = ['one', 'two and more', 'three', 'four'].map((line) => codesOf(line, CODE_PAGE));
    assert.equal(keyboard.paste(lines), 'nd more'.length + 'four'.length);
    assert.deepEqual(rows().slice(0, 6), ['one', 'two a', '', '', '', 'three']);
});

test('keys wait while the host has the keyboard, and Reset drops them', () => {
    const { station, keyboard, sent, rows, type } = terminal(...field(10, 9));
    keyboard.press('Enter');
    type('ab');
    keyboard.press('PF3');
    type('cd');
    assert.equal(rows()[0], '');
    station.receive(Uint8Array.of(0xF1, 0xC2));
    keyboard.catchUp();
    assert.deepEqual([rows()[0], sent.map(([aid]) => aid)], ['ab', [0x7D, 0xF3]]);
    keyboard.press('Reset');
    keyboard.catchUp();
    assert.equal(rows()[0], 'ab');
});

test('insertion pushes text around the end of the screen', () => {
    const { keyboard, rows, type } = terminal(...field(1917, 9));
    type('ABCDE');
    ['Home', 'Insert'].forEach((key) => keyboard.press(key));
    type('xy');
    assert.deepEqual([rows()[23], rows()[0]], ['xyA', 'BCDE']);
});

test('no stream or key throws, however wrong', () => {
    const below = randomFrom(1);
    const likely = [0, 0, 1, 2, 3, 5, 8, 9, 0x11, 0x12, 0x1D, 0x28, 0x29, 0x2C, 0x3C,
        0x40, 0xF1, 0xFF];
    const keys = ['Tab', 'Newline', 'FieldEnd', 'Delete', 'Erase', 'Dup', 'Insert', 'EraseEOF',
        'Left'];
    const { station, keyboard, rows } = terminal();
    let faults = 0;
    for (let count = 0; count < 2000; count++) {
        station.receive(Uint8Array.from({ length: 1 + below(12) }, (_, at) =>
            at === 0 ? [0xF1, 0xF3, 0xF5, below(256)][below(4)] : likely[below(likely.length)]));
        keyboard.press(keys[below(keys.length)]);
        faults += Number(station.fault !== '');
    }
    assert.ok(faults > 500 && faults < 1900 && rows().length === 24, `${faults} faults`);
});

test('Option and a digit types its character where that is plain ASCII', () => {
    /** @param {string} key */
    const option3 = (key) =>
        keyFor(/** @type {KeyboardEvent} */ ({ key, code: 'Digit3', altKey: true }));
    assert.deepEqual(['3', '£', '#'].map(option3), ['PA3', 'PA3', undefined]);
});

test('a page of print ends at a form feed, or after 66 lines', () => {
    const pages = pagesOf(`\fa\n\fb\n${'c\n'.repeat(66)}\f`);
    assert.deepEqual(pages.map((page) => page.length), [1, 66, 1]);
});
