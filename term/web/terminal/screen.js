/** The glass of a 3270: its rows as text in the page, the cursor, and a rectangle to copy. */
import { element } from '../dom.js';
import { inRows, textOf } from './picture.js';

/** @typedef {import('./picture.js').Dot} Dot */
/** @typedef {{row: number, column: number}} Place */

const LINE_HEIGHT = 1.125; // as in terminal.css
const STATUS_ROWS = 1.6;
const LARGEST_TYPE = 32;
const ZOOMED_TYPE = 16;

/** @param {Dot} dot */
function classOf({ character, colour, background, highlight, open }) {
    // A character from another font must keep to its cell.
    const odd = character > '~' && 'odd';
    return [`ink-${colour}`, background && `on-${background}`, highlight, open && 'open', odd]
        .filter(Boolean).join(' ');
}

/** Neighbours that look alike, as [class, text]. @param {Dot[]} row */
function runsOf(row) {
    /** @type {[string, string][]} */
    const runs = [];
    for (const dot of row) {
        const [look, last] = [classOf(dot), runs.at(-1)];
        const character = dot.character === '\u00AD' ? '-' : dot.character; // a soft hyphen
        if (last?.[0] === look && !look.endsWith('odd'))
            last[1] += character;
        else
            runs.push([look, character]);
    }
    return runs;
}

/** @param {HTMLElement} target @param {Record<string, number>} values */
function setVariables(target, values) {
    for (const [name, value] of Object.entries(values))
        target.style.setProperty(`--${name}`, String(value));
}

export class Screen {
    #rows = element('div', { class: 'rows', role: 'group', 'aria-label': 'Screen' });
    #cursor = element('div', { class: 'cursor' });
    #marked = element('div', { class: 'marked', hidden: true });
    #glass = element('div', { class: 'glass' }, this.#rows, this.#marked, this.#cursor);
    #face = element('div', { class: 'face' }, this.#glass);
    element = element('div', { class: 'tube' }, this.#face);
    /** @type {Dot[][]} */
    #picture = [];
    /** Of each row, to tell whether it must be made again. @type {string[]} */
    #drawn = [];
    /** @type {[Place, Place] | null} */
    #corners = null;
    #zoomed = false;
    #status;

    /**
     * @param {HTMLElement} input which is kept at the cursor, for the sake of input methods
     * @param {HTMLElement} status the line below the screen
     * @param {(address: number) => void} clicked
     */
    constructor(input, status, clicked) {
        this.#status = status;
        this.#glass.append(input);
        this.#face.append(status);
        new ResizeObserver(() => this.#fit()).observe(this.element);
        document.fonts.addEventListener('loadingdone', () => this.#fit());
        this.#followPointer(input, clicked);
    }

    get #columns() {
        return this.#picture[0]?.length ?? 0;
    }

    /** @param {Dot[]} dots @param {number} columns @param {number} cursor */
    show(dots, columns, cursor) {
        const resized = columns !== this.#columns || dots.length !== this.#picture.length * columns;
        this.#picture = inRows(dots, columns);
        if (resized) {
            this.#rows.replaceChildren(...this.#picture.map(() => element('div')));
            this.#drawn = [];
            this.unmark();
            setVariables(this.#face, { columns });
            this.#fit();
        }
        this.#picture.forEach((row, index) => this.#draw(runsOf(row), index));
        setVariables(this.#glass, { row: Math.floor(cursor / columns), column: cursor % columns });
        if (this.#zoomed)
            this.#cursor.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    }

    /** Larger type, on a screen that then scrolls. @param {boolean} zoomed */
    zoom(zoomed) {
        this.#zoomed = zoomed;
        this.#fit();
        this.#cursor.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    }

    /** The text in the rectangle, or '' if there is none. */
    get markedText() {
        const [from, to] = this.#corners ?? [];
        if (!from || !to)
            return '';
        return this.#picture.slice(from.row, to.row + 1)
            .map((row) => textOf(row.slice(from.column, to.column + 1)).trimEnd()).join('\n');
    }

    markAll() {
        this.#mark({ row: 0, column: 0 },
            { row: this.#picture.length - 1, column: this.#columns - 1 });
    }

    unmark() {
        this.#corners = null;
        this.#marked.hidden = true;
    }

    /** @param {[string, string][]} runs @param {number} index */
    #draw(runs, index) {
        const key = runs.join('\n');
        if (this.#drawn[index] !== key) {
            this.#drawn[index] = key;
            this.#rows.children[index].replaceChildren(...runs.map(([look, text]) => {
                const run = element('span', { class: look }, text);
                setVariables(run, { wide: text.length });
                return run;
            }));
        }
    }

    /** The type is as large as fits. Its width is measured, as the font may be any. */
    #fit() {
        if (this.element.closest('[hidden]')) // measuring would lay the whole page out
            return;
        const { width, height } = this.element.getBoundingClientRect();
        if (width === 0 || this.#picture.length === 0)
            return;
        const style = getComputedStyle(this.#face);
        const advance = this.#status.getBoundingClientRect().width / parseFloat(style.fontSize);
        const margin = 2 * parseFloat(style.paddingLeft) + 2;
        const fitting = Math.min((width - margin) / advance, LARGEST_TYPE,
            (height - margin) / (this.#picture.length + STATUS_ROWS) / LINE_HEIGHT);
        const size = this.#zoomed ? Math.max(ZOOMED_TYPE, fitting * 1.4) : fitting;
        // Rows of whole pixels, and cells that layout need not round, let the lines of a box meet.
        const type = Math.max(Math.floor(size * LINE_HEIGHT * devicePixelRatio), 6) /
            devicePixelRatio / LINE_HEIGHT;
        const cell = Math.round(type * advance / this.#columns * 64) / 64;
        this.#face.style.fontSize = `${type}px`;
        this.#face.style.setProperty('--cell', `${cell}px`);
    }

    /** @param {MouseEvent} event @returns {Place} */
    #placeOf({ clientX, clientY }) {
        const { left, top, width, height } = this.#rows.getBoundingClientRect();
        /** @param {number} share @param {number} count */
        const within = (share, count) =>
            Math.max(0, Math.min(Math.floor(share * count), count - 1));
        return { row: within((clientY - top) / height, this.#picture.length),
            column: within((clientX - left) / width, this.#columns) };
    }

    /** @param {Place} one @param {Place} other */
    #mark(one, other) {
        const [from, to] = [Math.min, Math.max].map((pick) => (
            { row: pick(one.row, other.row), column: pick(one.column, other.column) }));
        this.#corners = [from, to];
        this.#marked.hidden = false;
        setVariables(this.#marked, { ...from, high: to.row - from.row + 1,
            wide: to.column - from.column + 1 });
    }

    /** @param {Place} place */
    #markWord({ row, column }) {
        for (const word of textOf(this.#picture[row]).matchAll(/\S+/g)) {
            const last = word.index + word[0].length - 1;
            if (word.index <= column && column <= last)
                this.#mark({ row, column: word.index }, { row, column: last });
        }
    }

    /** A drag of the mouse marks a rectangle. A finger selects as it does in any page.
     * @param {HTMLElement} input @param {(address: number) => void} clicked */
    #followPointer(input, clicked) {
        const glass = this.#glass;
        /** @type {Place | null} */
        let start = null;
        this.element.addEventListener('mousedown', (event) => event.preventDefault());
        this.element.addEventListener('click', () => input.focus({ preventScroll: true }));
        glass.addEventListener('pointerdown', (event) => {
            if (event.button !== 0 || this.#picture.length === 0)
                return;
            this.unmark();
            start = event.pointerType === 'touch' ? null : this.#placeOf(event);
            if (start)
                glass.setPointerCapture(event.pointerId);
        });
        glass.addEventListener('pointermove', (event) => {
            const place = this.#placeOf(event);
            const moved = place.row !== start?.row || place.column !== start?.column;
            if (start && (moved || this.#corners))
                this.#mark(start, place);
        });
        glass.addEventListener('lostpointercapture', () => { start = null; });
        glass.addEventListener('click', (event) => {
            const { row, column } = this.#placeOf(event);
            if (!this.#corners && this.#picture.length > 0)
                clicked(row * this.#columns + column);
        });
        glass.addEventListener('dblclick', (event) => this.#markWord(this.#placeOf(event)));
    }
}
