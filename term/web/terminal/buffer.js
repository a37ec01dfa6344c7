/**
 * A 3270's buffer: a ring of cells, each a character or the attribute that starts a field.
 * The names are those of IBM's 3270 Data Stream Programmer's Reference (GA23-0059).
 */

export const DEFAULT_SIZE = Object.freeze({ rows: 24, columns: 80 });

/** The bits of a field attribute. */
export const Field = Object.freeze({
    MODIFIED: 0x01, INTENSITY: 0x0C, BRIGHT: 0x08, HIDDEN: 0x0C, NUMERIC: 0x10, PROTECTED: 0x20,
    SKIPPED: 0x30, ALL: 0x3D,
});

/** The types of extended attribute. */
export const Attribute = Object.freeze({
    ALL: 0x00, HIGHLIGHT: 0x41, COLOUR: 0x42, CHARACTER_SET: 0x43, BACKGROUND: 0x45, FIELD: 0xC0,
});

export const Highlight = Object.freeze({
    BLINK: 0xF1, REVERSE: 0xF2, UNDERLINE: 0xF4, INTENSE: 0xF8,
});

export const Code = Object.freeze({ NULL: 0x00, DUP: 0x1C, FIELD_MARK: 0x1E, BLANK: 0x40 });

export const Aid = Object.freeze({
    NONE: 0x60, PA3: 0x6B, PA1: 0x6C, CLEAR: 0x6D, PA2: 0x6E, ENTER: 0x7D, SELECT: 0x7E,
    STRUCTURED: 0x88,
});

export const APL_SET = 0xF1;

/**
 * Extended attributes, each as the data stream writes it. Zero means the default.
 * @typedef {{colour: number, background: number, highlight: number, set: number}} Look
 */

/**
 * A cell never changes: it is replaced. `field` is null in a character's cell, and `escaped` says
 * that the character came after a graphic escape.
 * @typedef {Readonly<Look & {code: number, field: number | null, escaped: boolean}>} Cell
 */

/** @type {Readonly<Look>} */
export const PLAIN = Object.freeze({ colour: 0, background: 0, highlight: 0, set: 0 });

/** @type {Cell} */
export const EMPTY = Object.freeze({ ...PLAIN, code: Code.NULL, field: null, escaped: false });

export class Buffer3270 {
    /** @type {number} */
    rows = DEFAULT_SIZE.rows;
    /** @type {number} */
    columns = DEFAULT_SIZE.columns;
    /** @type {Cell[]} */
    cells = [];
    cursor = 0;

    constructor() {
        this.erase();
    }

    get size() {
        return this.rows * this.columns;
    }

    get formatted() {
        return this.cells.some((cell) => cell.field !== null);
    }

    /** @param {{rows: number, columns: number}} size by default, the present one */
    erase({ rows, columns } = this) {
        this.rows = rows;
        this.columns = columns;
        this.cells = Array(this.size).fill(EMPTY);
        this.cursor = 0;
    }

    /** The address so many cells further on, around the ring. @param {number} address */
    after(address, distance = 1) {
        return (address + distance + this.size) % this.size;
    }

    /** @param {number} address */
    isAttribute(address) {
        return this.cells[address].field !== null;
    }

    /** @param {number} address @param {Partial<Cell>} changes */
    change(address, changes) {
        this.cells[address] = { ...this.cells[address], ...changes };
    }

    /** Makes a character null, and leaves its colours. @param {number} address */
    nullify(address) {
        this.change(address, { code: Code.NULL, set: 0, escaped: false });
    }

    /** The address of the attribute that governs a cell, or -1 if there are no fields.
     * @param {number} address */
    fieldStart(address) {
        for (let back = 0; back < this.size; back++) {
            if (this.isAttribute(this.after(address, -back)))
                return this.after(address, -back);
        }
        return -1;
    }

    /** That attribute's bits. A screen with no fields is unprotected. @param {number} address */
    fieldAt(address) {
        return this.cells[this.fieldStart(address)]?.field ?? 0;
    }

    /** @param {number} address */
    takesInput(address) {
        return !this.isAttribute(address) && !(this.fieldAt(address) & Field.PROTECTED);
    }

    /** The addresses from this one to the end of its field, or once around. @param {number} from */
    restOfField(from) {
        const addresses = [];
        for (let at = from; !this.isAttribute(at) && addresses.length < this.size;) {
            addresses.push(at);
            at = this.after(at);
        }
        return addresses;
    }

    /** Every field, from the top. */
    fields() {
        return this.cells.flatMap(({ field }, start) => field === null ? [] :
            [{ start, bits: field, addresses: this.restOfField(this.after(start)) }]);
    }

    /** Whether an unprotected field has its first character here. @param {number} address */
    startsInput(address) {
        const { field } = this.cells[this.after(address, -1)];
        return field !== null && !(field & Field.PROTECTED) && !this.isAttribute(address);
    }

    /** The next such place, forwards or with a step of -1 backwards; or else 0.
     * @param {number} address */
    nextInput(address, step = 1) {
        for (let distance = 1; distance <= this.size; distance++) {
            if (this.startsInput(this.after(address, distance * step)))
                return this.after(address, distance * step);
        }
        return 0;
    }

    /** @param {number} address any in the field @param {boolean} modified */
    setModified(address, modified) {
        const start = this.fieldStart(address);
        if (start >= 0)
            this.change(start, { field: this.fieldAt(start) & ~Field.MODIFIED | Number(modified) });
    }

    /** As the command Erase All Unprotected and the key Erase Input do. */
    eraseInput() {
        if (!this.formatted) {
            this.erase();
            return;
        }
        const open = this.fields().filter(({ bits }) => !(bits & Field.PROTECTED));
        for (const { start, addresses } of open) {
            this.setModified(start, false);
            addresses.forEach((address) => this.nullify(address));
        }
        this.cursor = open.length > 0 ? this.after(open[0].start) : 0;
    }
}
