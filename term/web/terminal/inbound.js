/** What a 3270 sends to its host: the buffer, or the fields that have been modified. */
import { Aid, Attribute, Code, Field, PLAIN } from './buffer.js';
import { Order } from './orders.js';

/** @typedef {import('./buffer.js').Buffer3270} Buffer3270 */
/** @typedef {import('./buffer.js').Cell} Cell */

export const ReplyMode = Object.freeze({ FIELD: 0, EXTENDED_FIELD: 1, CHARACTER: 2 });

/**
 * As Set Reply Mode leaves it: `types` are the attributes that are reported for each character.
 * @typedef {{mode: number, types: number[]}} Replying
 */

const MOST_12_BIT_CELLS = 4096;

/** @type {number[]} */
const SHORT_READS = [Aid.PA1, Aid.PA2, Aid.PA3, Aid.CLEAR];

/** @type {[number, keyof import('./buffer.js').Look][]} */
const LOOKS = [[Attribute.COLOUR, 'colour'], [Attribute.BACKGROUND, 'background'],
    [Attribute.HIGHLIGHT, 'highlight'], [Attribute.CHARACTER_SET, 'set']];

/** Six bits as a graphic: a letter or digit where one has those low bits, else a sign.
 * @param {number} bits */
function graphic(bits) {
    const [zone, digit] = [bits & 0x30, bits & 0x0F];
    const alphanumeric = digit <= 9 && (digit > 0 || zone === 0x30) && (zone | digit) !== 0x21;
    return (alphanumeric ? 0xC0 : 0x40) | zone | digit;
}

class Reply {
    /** @type {number[]} */
    bytes = [];
    #look = { ...PLAIN };

    /** @param {Buffer3270} buffer @param {Replying} replying @param {number} aid */
    constructor(buffer, replying, aid) {
        this.buffer = buffer;
        this.replying = replying;
        this.bytes.push(aid);
        this.addAddress(buffer.cursor);
    }

    /** @param {number} address */
    addAddress(address) {
        this.bytes.push(...this.buffer.size > MOST_12_BIT_CELLS ?
            [address >> 8, address & 0xFF] : [graphic(address >> 6), graphic(address)]);
    }

    /** @param {Cell} cell */
    addCharacter(cell) {
        for (const [type, name] of this.replying.mode === ReplyMode.CHARACTER ? LOOKS : []) {
            if (this.replying.types.includes(type) && cell[name] !== this.#look[name]) {
                this.#look[name] = cell[name];
                this.bytes.push(Order.SET_ATTRIBUTE, type, cell[name]);
            }
        }
        this.bytes.push(...cell.escaped ? [Order.GRAPHIC_ESCAPE, cell.code] : [cell.code]);
    }

    /** @param {Cell} cell @param {number} bits */
    addAttribute(cell, bits) {
        if (this.replying.mode === ReplyMode.FIELD) {
            this.bytes.push(Order.START_FIELD, graphic(bits));
            return;
        }
        const pairs = [[Attribute.FIELD, graphic(bits)],
            ...LOOKS.filter(([, name]) => cell[name]).map(([type, name]) => [type, cell[name]])];
        this.bytes.push(Order.START_FIELD_EXTENDED, pairs.length, ...pairs.flat());
    }

    /** @param {Cell[]} cells */
    addWithoutNulls(cells) {
        cells.filter(({ code }) => code !== Code.NULL).forEach((cell) => this.addCharacter(cell));
    }
}

/** @param {Buffer3270} buffer @param {Replying} replying @param {number} aid */
export function readBuffer(buffer, replying, aid) {
    const reply = new Reply(buffer, replying, aid);
    for (const cell of buffer.cells) {
        if (cell.field === null)
            reply.addCharacter(cell);
        else
            reply.addAttribute(cell, cell.field);
    }
    return reply.bytes;
}

/** After PA or CLEAR there is only the AID, and after a selection no text, unless `all` is set.
 * @param {Buffer3270} buffer @param {Replying} replying @param {number} aid */
export function readModified(buffer, replying, aid, all = false) {
    if (!all && SHORT_READS.includes(aid))
        return [aid];
    const reply = new Reply(buffer, replying, aid);
    const withText = all || aid !== Aid.SELECT;
    if (!buffer.formatted && withText)
        reply.addWithoutNulls(buffer.cells);
    const modified = buffer.fields().filter(({ bits }) => bits & Field.MODIFIED);
    for (const { start, addresses } of modified) {
        reply.bytes.push(Order.SET_ADDRESS);
        reply.addAddress(buffer.after(start));
        if (withText)
            reply.addWithoutNulls(addresses.map((address) => buffer.cells[address]));
    }
    return reply.bytes;
}
