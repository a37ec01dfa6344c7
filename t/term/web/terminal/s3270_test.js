/**
 * The page's 3270 and s3270 get the same streams and keys. They must show and answer the same.
 * $ESPION_SEEDS sets how many random sessions each model has.
 */
import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { codesOf } from '../../../../term/web/terminal/characters.js';
import { Keyboard } from '../../../../term/web/terminal/keyboard.js';
import { inRows, pictureOf, textOf } from '../../../../term/web/terminal/picture.js';
import { MODELS, Station } from '../../../../term/web/terminal/station.js';
import { endAll } from '../service.js';
import { CODE_PAGE, startReference } from './reference.js';
import { Streams } from './streams.js';

after(endAll);

const SEEDS = Number(process.env.ESPION_SEEDS ?? 4);
const READ_BUFFER = [0xF2];
const READS = [READ_BUFFER, [0xF6], [0x6E]];

/** @param {number} mode */
const replyMode = (mode) => [0xF3, 0, 0, 0x09, 0, mode, ...mode === 2 ? [0x41, 0x42] : []];
/** @param {Iterable<number>} bytes */
const hex = (bytes) => Buffer.from([...bytes]).toString('hex');

/** Shows only where they first differ.
 * @param {string} ours @param {string} theirs @param {string} what */
function assertSame(ours, theirs, what) {
    const place = [...`${ours}\n`].findIndex((each, index) => each !== theirs[index]);
    const near = (/** @type {string} */ text) => text.slice(Math.max(place - 30, 0), place + 30);
    assert.ok(ours === theirs,
        `${what} at ${place}:\n${near(ours)}, but s3270 has\n${near(theirs)}`);
}

class Twins {
    /** @type {string[]} */
    #sent = [];

    /** @param {string} model @param {Awaited<ReturnType<typeof startReference>>} reference */
    constructor(model, reference) {
        this.reference = reference;
        this.station = new Station(model, { send: (record) => this.#sent.push(hex(record)),
            alarm() {} });
        this.keyboard = new Keyboard(this.station);
    }

    /** @param {string} model */
    static async start(model) {
        return new Twins(model, await startReference(model));
    }

    /** All that each has sent since the last call. @param {number[][]} records */
    async answers(...records) {
        records.forEach((record) => this.station.receive(Uint8Array.from(record)));
        return [this.#sent.splice(0), await this.reference.exchange(...records)];
    }

    /** @param {number[][]} records */
    async agreeOn(...records) {
        const [ours, theirs] = await this.answers(...records);
        assert.equal(ours.length, theirs.length);
        ours.forEach((record, index) => assertSame(record, theirs[index], `answer ${index + 1}`));
    }

    /** Its Erase moves the cursor before it refuses, and it loses text that insertion pushes around
     * the end of the screen. @param {string | number} key */
    #s3270Errs(key) {
        const { buffer } = this.station;
        if (key === 'Erase')
            return buffer.cursor === 0 || !buffer.takesInput(buffer.cursor);
        return this.keyboard.inserting && /^(\D|9|Dup|FieldMark)$/.test(String(key)) &&
            buffer.formatted && buffer.restOfField(buffer.cursor).includes(0);
    }

    /** A mistake must be one on both, and is then reset. @param {string | number} key */
    async press(key) {
        const { buffer } = this.station;
        if (this.#s3270Errs(key))
            return;
        let action = key === 'Insert' ? 'ToggleInsert()' : `${key}()`.replace(/(\d+)\(\)/, '($1)');
        if (typeof key === 'number') {
            const { columns } = buffer;
            this.keyboard.moveTo(key);
            action = `MoveCursor(${Math.floor(key / columns)},${key % columns})`;
        } else if (key.length === 1) {
            this.keyboard.type(codesOf(key, CODE_PAGE)[0]);
            action = `Key(0x${key.charCodeAt(0).toString(16)})`;
        } else {
            this.keyboard.press(key);
        }
        const status = (await this.reference.act(action)).at(-1)?.split(' ') ?? [];
        assert.deepEqual([Boolean(this.keyboard.mistake || this.station.awaitsHost), buffer.cursor],
            [status[0] !== 'U', Number(status[8]) * buffer.columns + Number(status[9])],
            `the lock and the cursor after ${key}`);
        if (this.keyboard.mistake)
            await this.press('Reset');
    }

    picture() {
        return inRows(pictureOf(this.station.buffer, CODE_PAGE), this.station.buffer.columns);
    }

    async showTheSame() {
        assertSame(this.picture().map(textOf).join('\n'),
            (await this.reference.act('Ascii()')).slice(0, -1).join('\n'), 'the screen');
    }
}

/** @param {Twins} twins @param {Streams} streams */
async function randomSession(twins, streams) {
    for (let round = 0; round < 3; round++) {
        await twins.agreeOn(streams.write(round === 0 || streams.below(5) === 0),
            streams.write(false), replyMode(streams.below(3)), ...READS);
        await twins.showTheSame();
        for (let count = streams.below(30); count > 0; count--)
            await twins.press(streams.key());
        await twins.showTheSame();
        await twins.agreeOn(READ_BUFFER);
        await twins.press(streams.attentionKey());
        await twins.press('Reset');
        await twins.agreeOn(...READS, streams.below(3) ? [0xF1, 0xC2] : [0x6F],
            replyMode(2), ...READS);
    }
}

for (const [model, { rows, columns }] of Object.entries(MODELS)) {
    test(`a model ${model} does as s3270 does with random streams and keys`, async () => {
        const twins = await Twins.start(model);
        for (let count = 1; count <= SEEDS; count++) {
            const seed = count * 10 + Number(model);
            await randomSession(twins, new Streams(seed, rows * columns)).catch((error) => {
                throw new Error(`seed ${seed}: ${error.message}`, { cause: error });
            });
        }
    });
}

test('every character of the code page and of the APL set is the same', async () => {
    const twins = await Twins.start('2');
    const graphics = Array.from({ length: 0xC0 }, (_, index) => 0x40 + index);
    await twins.agreeOn([0xF5, 0xC3, ...graphics]);
    await twins.showTheSame();

    // s3270 leaves out the underlined letters, and has stand-ins for the small signs and digits.
    const apl = graphics.filter((code) =>
        code >= 0x70 && ![0x81, 0x82, 0xA4, 0xC1, 0xC2, 0xD2, 0xE2, 0xE3].includes(code));
    await twins.agreeOn([0xF5, 0xC3, ...apl.flatMap((code) => [0x08, code]), 0x28, 0x43, 0xF1, 0xC5,
        0x28, 0, 0, 0xC5]);
    await twins.showTheSame();
});

test('fields and characters have the same colours and highlighting', async () => {
    const twins = await Twins.start('2');
    const X = 0xE7;
    const seven = [0xF1, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7];
    await twins.agreeOn([0xF5, 0xC3,
        ...[0x40, 0x44, 0x48, 0x60, 0x64, 0x68].flatMap((bits) => [0x1D, bits, X]),
        ...seven.flatMap((colour) => [0x29, 2, 0xC0, 0x68, 0x42, colour, X]),
        0x29, 2, 0x42, 0xF6, 0x41, 0xF4, X,
        ...[...seven, 0].flatMap((colour) => [0x28, 0x42, colour, X]),
        0x28, 0x41, 0xF2, X, 0x28, 0, 0, X, 0x1D, 0x40, X]);
    const html = (await twins.reference.act('PrintText(html,string)')).join('');
    const theirs = [...html.matchAll(/color:(\w+);background:(\w+);[^>]*:(\w+)">([^<]*)/g)]
        .flatMap(([, ink, ground, line, text]) => [...text.matchAll(/X/g)].map(() =>
            ink === 'black' ? `${ground} reverse` : `${ink} ${line}`));
    const ours = twins.picture().flat().filter(({ character }) => character === 'X')
        .map(({ colour, highlight }) => `${colour} ${highlight || 'none'}`);
    assert.equal(ours.length, 25);
    assert.deepEqual(ours, theirs.map((look) => look.replace('deepSkyBlue', 'blue')));
});

test('the query reply says the same of size, colour, highlighting and reply modes', async () => {
    for (const model of ['2', '5']) {
        const twins = await Twins.start(model);
        for (const kind of [0x84, 0x86, 0x87, 0x88, 0xA6])
            await twins.agreeOn([0xF3, 0, 7, 0x01, 0xFF, 0x03, 0x00, kind]);
        // The rest of Usable Area is the size of a dot.
        const [ours, theirs] = await twins.answers([0xF3, 0, 7, 0x01, 0xFF, 0x03, 0x00, 0x81]);
        assert.equal(ours[0].slice(0, 22), theirs[0].slice(0, 22));
    }
});

test('Cursor Select marks a field, or calls the host, by its first character', async () => {
    const twins = await Twins.start('2');
    for (const bits of [0x60, 0x64, 0x68, 0x6C]) {
        for (const first of [0x6F, 0x6E, 0x50, 0x40, 0x00, 0xC1]) {
            await twins.agreeOn([0xF5, 0xC3, 0x1D, bits, first, 0x13, 0xC2, 0x1D, 0xC1, 0xC4]);
            await twins.press('CursorSelect');
            await twins.agreeOn(...READS);
        }
    }
});

test('a wrong order ends a write, and leaves what came before', async () => {
    const twins = await Twins.start('2');
    for (const wrong of [[0x11, 0x07, 0x80, 0xC2], [0x3C, 0x3F, 0xFF, 0xC2], [0x11, 0x40], [0x1D],
        [0x12, 0x7F, 0x7F, 0xC2], [0x08]]) {
        await twins.answers([0xF5, 0xC3, 0xC1, ...wrong]);
        assert.notEqual(twins.station.fault, '');
        await twins.showTheSame();
    }
});
