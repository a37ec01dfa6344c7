/** A 3270's keyboard: what each key does to a station's buffer. It knows nothing of the browser. */
import { Aid, Code, EMPTY, Field } from './buffer.js';

/** @typedef {import('./buffer.js').Buffer3270} Buffer3270 */

const PF_AIDS = [0xF1, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7, 0xF8, 0xF9, 0x7A, 0x7B, 0x7C,
    0xC1, 0xC2, 0xC3, 0xC4, 0xC5, 0xC6, 0xC7, 0xC8, 0xC9, 0x4A, 0x4B, 0x4C];

/** The keys that call the host. @type {Record<string, number>} */
const AIDS = {
    Enter: Aid.ENTER, Clear: Aid.CLEAR, PA1: Aid.PA1, PA2: Aid.PA2, PA3: Aid.PA3,
    ...Object.fromEntries(PF_AIDS.map((aid, index) => [`PF${index + 1}`, aid])),
};

const MOST_TYPED_AHEAD = 4096;

/** The marks of a field that can be selected: "?", ">" and "&". */
const UNSELECTED = 0x6F;
const SELECTED = 0x6E;
const AMPERSAND = 0x50;

/** @param {Buffer3270} buffer @param {number} address */
function isBlank(buffer, address) {
    const { code } = buffer.cells[address];
    return code === Code.NULL || code === Code.BLANK;
}

/** @param {Buffer3270} buffer */
function startOfNextLine(buffer) {
    const start = buffer.after(buffer.cursor - buffer.cursor % buffer.columns, buffer.columns);
    return buffer.takesInput(start) ? start : buffer.nextInput(start);
}

/** Just after the field's text, or on its last character if it is full.
 * @param {Buffer3270} buffer */
function endOfText(buffer) {
    if (!buffer.formatted || !buffer.takesInput(buffer.cursor))
        return buffer.cursor;
    const field = buffer.restOfField(buffer.after(buffer.fieldStart(buffer.cursor)));
    const last = field.findLastIndex((address) => !isBlank(buffer, address));
    return field[Math.min(last + 1, field.length - 1)];
}

/** The keys that move the cursor, and where to.
 * @type {Record<string, (buffer: Buffer3270) => number>} */
const MOVES = {
    Left: (buffer) => buffer.after(buffer.cursor, -1),
    Right: (buffer) => buffer.after(buffer.cursor),
    Up: (buffer) => buffer.after(buffer.cursor, -buffer.columns),
    Down: (buffer) => buffer.after(buffer.cursor, buffer.columns),
    Tab: (buffer) => buffer.nextInput(buffer.cursor),
    BackTab: (buffer) => buffer.nextInput(buffer.cursor, -1),
    Home: (buffer) => buffer.nextInput(buffer.size - 1),
    Newline: startOfNextLine,
    FieldEnd: endOfText,
};

export class Keyboard {
    inserting = false;
    /** The operator's mistake, which locks the keyboard until Reset or a move of the cursor.
     * @type {'' | 'protected' | 'full'} */
    mistake = '';
    /** What was keyed while the host had the keyboard. @type {(() => void)[]} */
    #ahead = [];
    #station;
    #buffer;

    /** @param {import('./station.js').Station} station */
    constructor(station) {
        this.#station = station;
        this.#buffer = station.buffer;
    }

    /** Call after each record from the host. */
    catchUp() {
        while (!this.#station.awaitsHost && this.#ahead.length > 0)
            this.#ahead.shift()?.();
    }

    /** Does something now, or once the host has restored the keyboard. @param {() => void} deed */
    whenFree(deed) {
        if (!this.#station.awaitsHost)
            deed();
        else if (this.#ahead.length < MOST_TYPED_AHEAD)
            this.#ahead.push(deed);
    }

    /** @param {number} code EBCDIC */
    type(code) {
        this.whenFree(() => this.mistake || this.#put(code));
    }

    /** @param {number} address */
    moveTo(address) {
        this.whenFree(() => {
            this.mistake = '';
            this.#buffer.cursor = address % this.#buffer.size;
        });
    }

    /** @param {string} key named as in the tables above and in #edit */
    press(key) {
        if (key === 'Reset') {
            this.#ahead = [];
            this.mistake = '';
            this.inserting = this.#station.awaitsHost = false;
            return;
        }
        this.whenFree(() => {
            if (key in MOVES)
                this.moveTo(MOVES[key](this.#buffer));
            else if (key in AIDS)
                this.#attend(AIDS[key]);
            else if (!this.mistake)
                this.#edit(key);
        });
    }

    /**
     * Each further line goes below the first, or else into the next field. Text never runs on
     * into another field or around the screen. Returns the number of characters left out.
     * @param {number[][]} lines
     */
    paste(lines) {
        const buffer = this.#buffer;
        const margin = buffer.cursor % buffer.columns;
        let left = lines.flat().length;
        this.mistake = '';
        for (const [index, line] of lines.entries()) {
            const room = buffer.takesInput(buffer.cursor) ? buffer.restOfField(buffer.cursor) : [];
            let last = buffer.cursor;
            for (const code of line.slice(0, room.length)) {
                last = buffer.cursor;
                if (!this.#put(code))
                    return left;
                left--;
            }
            const below = last - last % buffer.columns + buffer.columns + margin;
            const next = below < buffer.size && buffer.takesInput(below) ?
                below : buffer.nextInput(last);
            if (index === lines.length - 1 || next <= last)
                break;
            buffer.cursor = next;
        }
        return left;
    }

    /** @param {number} aid */
    #attend(aid) {
        this.mistake = '';
        this.inserting = false;
        this.#station.attend(aid);
    }

    /** @param {string} key */
    #edit(key) {
        const buffer = this.#buffer;
        switch (key) {
        case 'Insert':
            this.inserting = !this.inserting;
            break;
        case 'EraseInput':
            buffer.eraseInput();
            break;
        case 'FieldMark':
            this.#put(Code.FIELD_MARK);
            break;
        case 'Dup':
            if (this.#put(Code.DUP))
                buffer.cursor = buffer.nextInput(buffer.cursor);
            break;
        case 'CursorSelect':
            this.#select();
            break;
        case 'Erase':
            this.#erase();
            break;
        case 'Delete':
            this.#delete();
            break;
        case 'EraseEOF':
            this.#eraseToEnd();
            break;
        default:
            throw new Error(`a 3270 has no key ${key}`);
        }
    }

    /** As a light pen does. The field's first character says what touching it means. */
    #select() {
        const buffer = this.#buffer;
        const intensity = buffer.fieldAt(buffer.cursor) & Field.INTENSITY;
        if (intensity === 0 || intensity === Field.HIDDEN)
            return;
        const first = buffer.after(buffer.fieldStart(buffer.cursor));
        const { code } = buffer.cells[first];
        if (code === UNSELECTED || code === SELECTED) {
            buffer.change(first, { code: code === SELECTED ? UNSELECTED : SELECTED });
            buffer.setModified(first, code === UNSELECTED);
        } else if (code === AMPERSAND || isBlank(buffer, first)) {
            buffer.setModified(buffer.cursor, true);
            this.#attend(code === AMPERSAND ? Aid.ENTER : Aid.SELECT);
        }
    }

    #mayType() {
        if (!this.#buffer.takesInput(this.#buffer.cursor))
            this.mistake = 'protected';
        return !this.mistake;
    }

    /** The cells that insertion and deletion shift: with no fields, the rest of the row. */
    #shifted() {
        const { cursor, columns, formatted } = this.#buffer;
        const rest = this.#buffer.restOfField(cursor);
        return formatted ? rest : rest.slice(0, columns - cursor % columns);
    }

    /** Text moves right into the first null, or into the blanks before that or the field's end. */
    #makeRoom() {
        const { cells } = this.#buffer;
        const rest = this.#shifted();
        const firstNull = rest.findIndex((address) => cells[address].code === Code.NULL);
        const gap = rest.slice(0, firstNull < 0 ? rest.length : firstNull)
            .findLastIndex((address) => !isBlank(this.#buffer, address)) + 1;
        if (gap === rest.length) {
            this.mistake = 'full';
            return false;
        }
        for (let index = gap; index > 0; index--)
            cells[rest[index]] = cells[rest[index - 1]];
        return true;
    }

    /**
     * The host is not sent nulls, so text typed after some would close up to the left. They become
     * blanks, back to the start of the field or to an empty row.
     */
    #fillNullsBeforeCursor() {
        const buffer = this.#buffer;
        const start = buffer.fieldStart(buffer.cursor);
        /** @type {number[]} */
        let row = [];
        for (let at = buffer.cursor; start >= 0 && at !== start;) {
            row.push(at);
            at = buffer.after(at, -1);
            if (at !== start && at % buffer.columns !== buffer.columns - 1)
                continue;
            const nulls = row.filter((address) => buffer.cells[address].code === Code.NULL);
            if (nulls.length === row.length)
                return;
            nulls.forEach((address) => buffer.change(address, { code: Code.BLANK }));
            row = [];
        }
    }

    /** @param {number} code */
    #put(code) {
        const buffer = this.#buffer;
        if (!this.#mayType() || this.inserting && !this.#makeRoom())
            return false;
        buffer.cells[buffer.cursor] = { ...EMPTY, code };
        buffer.setModified(buffer.cursor, true);
        this.#fillNullsBeforeCursor();
        if (code === Code.DUP)
            return true;
        let next = buffer.after(buffer.cursor);
        while (buffer.isAttribute(next)) {
            const skipped = (buffer.fieldAt(next) & Field.SKIPPED) === Field.SKIPPED;
            next = skipped ? buffer.nextInput(next) : buffer.after(next);
        }
        buffer.cursor = next;
        return true;
    }

    #delete() {
        if (!this.#mayType())
            return;
        const { cells } = this.#buffer;
        const rest = this.#shifted();
        for (let index = 0; index < rest.length - 1; index++)
            cells[rest[index]] = cells[rest[index + 1]];
        this.#buffer.nullify(rest[rest.length - 1]);
        this.#buffer.setModified(this.#buffer.cursor, true);
    }

    #erase() {
        const buffer = this.#buffer;
        const before = buffer.after(buffer.cursor, -1);
        if (this.#mayType() && !buffer.isAttribute(before)) {
            buffer.cursor = before;
            this.#delete();
        }
    }

    #eraseToEnd() {
        if (!this.#mayType())
            return;
        const buffer = this.#buffer;
        const rest = buffer.restOfField(buffer.cursor);
        for (const address of buffer.formatted ? rest : rest.slice(0, buffer.size - buffer.cursor))
            buffer.nullify(address);
        buffer.setModified(buffer.cursor, true);
    }
}
