/** Query replies: how the terminal describes itself to a host that asks. */
import { APL_SET, Aid, DEFAULT_SIZE, Highlight } from './buffer.js';
import { ReplyMode } from './inbound.js';

const QUERY_REPLY = 0x81;
const SUMMARY = 0x80;
const NONE_OF_THOSE = 0xFF;
const GREEN = 0xF4;
const NORMAL = 0xF0;

/** The size of a character, in dots, and the distance between dots, as a fraction of an inch. */
const CELL = [9, 12];
const DOT_DISTANCE = [0, 1, 0, 96];

/** @param {number[]} values */
function halfwords(...values) {
    return values.flatMap((value) => [value >> 8, value & 0xFF]);
}

/** Each value that may be asked for, with what is then shown, after the default.
 * @param {number} usual @param {number[]} values */
function choices(usual, values) {
    return [values.length + 1, 0, usual, ...values.flatMap((value) => [value, value])];
}

/** @param {{rows: number, columns: number}} size @returns {Map<number, number[]>} */
function features({ rows, columns }) {
    const colours = Array.from({ length: 15 }, (_, index) => 0xF1 + index);
    return new Map([
        // Usable Area, with addresses of 12 or 14 bits
        [0x81, [0x01, 0, ...halfwords(columns, rows), 0, ...DOT_DISTANCE, ...DOT_DISTANCE, ...CELL,
            ...halfwords(rows * columns)]],
        // Alphanumeric Partitions: only the implicit one
        [0x84, [0, ...halfwords(rows * columns), 0]],
        // Character Sets: graphic escape, and descriptors of 3 bytes for the base set and APL
        [0x85, [0x80, 0, ...CELL, 0, 0, 0, 0, 3, 0, 0x10, 0, 1, 0, APL_SET]],
        // Colour
        [0x86, [0, ...choices(GREEN, colours)]],
        // Highlighting
        [0x87, choices(NORMAL, Object.values(Highlight))],
        // Reply Modes
        [0x88, Object.values(ReplyMode)],
        // Implicit Partition: the default and alternate sizes
        [0xA6, [0, 0, 11, 0x01, 0,
            ...halfwords(DEFAULT_SIZE.columns, DEFAULT_SIZE.rows, columns, rows)]],
    ]);
}

/**
 * @param {{rows: number, columns: number}} size the alternate one
 * @param {Uint8Array} [wanted] the kinds of reply; by default all
 */
export function queryReply(size, wanted) {
    const others = features(size);
    /** @type {[number, number[]][]} */
    const all = [[SUMMARY, [SUMMARY, ...others.keys()]], ...others];
    const chosen = all.filter(([kind]) => !wanted || wanted.includes(kind));
    if (chosen.length === 0)
        chosen.push([NONE_OF_THOSE, []]);
    return [Aid.STRUCTURED, ...chosen.flatMap(
        ([kind, body]) => [...halfwords(body.length + 4), QUERY_REPLY, kind, ...body])];
}
