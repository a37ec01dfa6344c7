/** The orders and characters of a write command, carried out on a buffer. */
import { APL_SET, Attribute, Code, EMPTY, Field, PLAIN } from './buffer.js';

/** @typedef {import('./buffer.js').Buffer3270} Buffer3270 */
/** @typedef {import('./buffer.js').Look} Look */

export const Order = Object.freeze({
    PROGRAM_TAB: 0x05, GRAPHIC_ESCAPE: 0x08, SET_ADDRESS: 0x11, ERASE_TO_ADDRESS: 0x12,
    INSERT_CURSOR: 0x13, START_FIELD: 0x1D, SET_ATTRIBUTE: 0x28, START_FIELD_EXTENDED: 0x29,
    MODIFY_FIELD: 0x2C, REPEAT_TO_ADDRESS: 0x3C,
});

/** These are orders, but go into the buffer: FF, CR, NL, EM, DUP, FM, LF, SUB and EO. */
const FORMAT_CONTROLS = [0x0C, 0x0D, 0x15, 0x19, 0x1C, 0x1E, 0x25, 0x3F, 0xFF];
const SIX_BITS = 0x3F;

/** The host's data stream is wrong. What came before the fault stands. */
export class ProgramCheck extends Error {}

/** The change of look that an attribute's type and value ask for.
 * @param {number} type @param {number} value @returns {Partial<Look>} */
function lookFrom(type, value) {
    const known = value >= 0xF0 ? value : 0;
    switch (type) {
    case Attribute.COLOUR:
        return { colour: known };
    case Attribute.BACKGROUND:
        return { background: known };
    case Attribute.HIGHLIGHT:
        return { highlight: value & 0x0F && value | 0xF0 };
    case Attribute.CHARACTER_SET:
        return { set: value === APL_SET ? value : 0 };
    default:
        return {};
    }
}

class Writer {
    /** @type {Look} */
    #look = PLAIN;
    #read = 0;
    /** A program tab now nulls the rest of its field. */
    #tabErases = false;
    #buffer;
    #bytes;
    #address;

    /** @param {Buffer3270} buffer @param {Uint8Array} bytes */
    constructor(buffer, bytes) {
        this.#buffer = buffer;
        this.#bytes = bytes;
        this.#address = buffer.cursor;
    }

    run() {
        while (this.#read < this.#bytes.length)
            this.#tabErases = this.#obey(this.#byte()) === true;
    }

    /** True after a character. @param {number} byte @returns {boolean | void} */
    #obey(byte) {
        switch (byte) {
        case Order.SET_ADDRESS:
            return this.#moveTo(this.#takeAddress());
        case Order.INSERT_CURSOR:
            this.#buffer.cursor = this.#address;
            return false;
        case Order.START_FIELD:
            return this.#put({ ...EMPTY, field: this.#byte() & Field.ALL });
        case Order.START_FIELD_EXTENDED:
            return this.#put({ ...EMPTY, field: 0, ...this.#takePairs() });
        case Order.MODIFY_FIELD:
            return this.#modifyField();
        case Order.SET_ATTRIBUTE:
            return this.#setAttribute(this.#byte(), this.#byte());
        case Order.PROGRAM_TAB:
            return this.#tab();
        case Order.REPEAT_TO_ADDRESS:
            return this.#repeat(this.#takeAddress(), this.#takeCharacter(this.#byte()));
        case Order.ERASE_TO_ADDRESS:
            return this.#eraseTo(this.#takeAddress());
        default:
            return this.#character(byte);
        }
    }

    /** @param {number} byte */
    #character(byte) {
        const isControl = FORMAT_CONTROLS.includes(byte);
        const isText = !isControl &&
            (byte >= Code.BLANK || byte === Code.NULL || byte === Order.GRAPHIC_ESCAPE);
        if (isText || isControl)
            this.#put(this.#takeCharacter(byte));
        return isText;
    }

    #byte() {
        if (this.#read >= this.#bytes.length)
            throw new ProgramCheck('an order is cut short');
        return this.#bytes[this.#read++];
    }

    /** It has 14 bits if its first two are zero, and otherwise six in each byte. */
    #takeAddress() {
        const [high, low] = [this.#byte(), this.#byte()];
        const address =
            high <= SIX_BITS ? high << 8 | low : (high & SIX_BITS) << 6 | low & SIX_BITS;
        if (address >= this.#buffer.size)
            throw new ProgramCheck('an address is off the screen');
        return address;
    }

    /** @param {number} first */
    #takeCharacter(first) {
        return first === Order.GRAPHIC_ESCAPE ?
            { ...EMPTY, ...this.#look, set: 0, code: this.#byte(), escaped: true } :
            { ...EMPTY, ...this.#look, code: first };
    }

    #takePairs() {
        const changes = {};
        for (let count = this.#byte(); count > 0; count--) {
            const [type, value] = [this.#byte(), this.#byte()];
            Object.assign(changes,
                type === Attribute.FIELD ? { field: value & Field.ALL } : lookFrom(type, value));
        }
        return changes;
    }

    /** @param {number} address */
    #moveTo(address) {
        this.#address = address;
    }

    /** @param {import('./buffer.js').Cell} cell */
    #put(cell) {
        this.#buffer.cells[this.#address] = cell;
        this.#moveTo(this.#buffer.after(this.#address));
    }

    #modifyField() {
        const changes = this.#takePairs();
        if (this.#buffer.isAttribute(this.#address))
            this.#put({ ...this.#buffer.cells[this.#address], ...changes });
    }

    /** @param {number} type @param {number} value */
    #setAttribute(type, value) {
        this.#look = type === Attribute.ALL ? PLAIN : { ...this.#look, ...lookFrom(type, value) };
    }

    /** @param {number} stop @param {import('./buffer.js').Cell} cell */
    #repeat(stop, cell) {
        do
            this.#put(cell);
        while (this.#address !== stop);
    }

    /** @param {number} stop */
    #eraseTo(stop) {
        const buffer = this.#buffer;
        let field = buffer.fieldAt(this.#address);
        do {
            field = buffer.cells[this.#address].field ?? field;
            if (!buffer.isAttribute(this.#address) && !(field & Field.PROTECTED))
                buffer.nullify(this.#address);
            this.#moveTo(buffer.after(this.#address));
        } while (this.#address !== stop);
    }

    /** The search stops at the end of the screen, and the next tab then goes on erasing. */
    #tab() {
        const buffer = this.#buffer;
        if (buffer.isAttribute(this.#address) && !(buffer.fieldAt(this.#address) & Field.PROTECTED))
            return this.#moveTo(buffer.after(this.#address));
        const next = buffer.nextInput(this.#address);
        const stop = next < this.#address ? 0 : next;
        while (this.#tabErases && this.#address !== stop && !buffer.isAttribute(this.#address))
            this.#put(EMPTY);
        this.#moveTo(stop);
        return this.#tabErases && stop === 0;
    }
}

/** May throw a ProgramCheck. @param {Buffer3270} buffer @param {Uint8Array} bytes after the WCC */
export function writeOrders(buffer, bytes) {
    new Writer(buffer, bytes).run();
}
