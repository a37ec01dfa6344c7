/** What a 3279 shows of its buffer: each cell's character, colours and highlighting. */
import { EMPTY, Field, Highlight } from './buffer.js';
import { characterOf } from './characters.js';

/** By the low four bits of their codes. */
const COLOURS = ['black', 'blue', 'red', 'pink', 'green', 'turquoise', 'yellow', 'white', 'black',
    'deep-blue', 'orange', 'purple', 'pale-green', 'pale-turquoise', 'grey', 'white'];

/** @type {Record<number, string>} */
const HIGHLIGHTS = {
    [Highlight.BLINK]: 'blink', [Highlight.REVERSE]: 'reverse', [Highlight.UNDERLINE]: 'underline',
    [Highlight.INTENSE]: 'intense',
};

/**
 * An empty colour or highlight is none. `open` says that the cell can be typed in.
 * @typedef {{character: string, colour: string, background: string, highlight: string,
 *            open: boolean}} Dot
 */

/** With no colour of its own, a field has one of four by its attribute. @param {number} bits */
function baseColour(bits) {
    const bright = (bits & Field.INTENSITY) === Field.BRIGHT;
    if (bits & Field.PROTECTED)
        return bright ? 'white' : 'blue';
    return bright ? 'red' : 'green';
}

/** @param {number} bits a field's */
export function isHidden(bits) {
    return (bits & Field.INTENSITY) === Field.HIDDEN;
}

/**
 * One for each cell. The text of a hidden field is not in it.
 * @param {import('./buffer.js').Buffer3270} buffer @param {Uint8Array} codePage
 * @returns {Dot[]}
 */
export function pictureOf(buffer, codePage) {
    let head = buffer.cells[buffer.fieldStart(0)] ?? EMPTY;
    return buffer.cells.map((cell) => {
        head = cell.field === null ? head : cell;
        const bits = head.field ?? 0;
        const shows = cell !== head || cell.field === null;
        const colour = cell.colour || head.colour;
        const background = cell.background || head.background;
        return {
            character: shows && !isHidden(bits) ? characterOf(cell, head.set, codePage) : ' ',
            colour: colour ? COLOURS[colour & 0x0F] : baseColour(bits),
            background: background ? COLOURS[background & 0x0F] : '',
            highlight: shows && HIGHLIGHTS[cell.highlight || head.highlight] || '',
            open: shows && head.field !== null && !(bits & Field.PROTECTED),
        };
    });
}

/** @template T @param {T[]} cells @param {number} columns */
export function inRows(cells, columns) {
    return Array.from({ length: cells.length / columns },
        (_, row) => cells.slice(row * columns, (row + 1) * columns));
}

/** @param {Dot[]} dots */
export function textOf(dots) {
    return dots.map(({ character }) => character).join('');
}
