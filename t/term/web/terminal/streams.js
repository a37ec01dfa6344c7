/** Random 3270 data streams and keys, from a seed. */

/** A function that gives a number below its argument. @param {number} seed */
export function randomFrom(seed) {
    let state = Math.imul(seed, 0x9E3779B1) | 1;
    return (/** @type {number} */ limit) => {
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
        return (state >>> 4) % limit;
    };
}

/** The keys have the same names in both terminals. */
const EDITING_KEYS = ['Left', 'Right', 'Up', 'Down', 'Tab', 'Tab', 'Tab', 'BackTab', 'Home',
    'Newline', 'FieldEnd', 'Delete', 'Erase', 'EraseEOF', 'Dup', 'FieldMark', 'Insert'];

/** Of the APL set: lines of boxes, brackets and a few signs. */
const APL_CODES = [0x85, 0xA2, 0xC4, 0xC5, 0xC6, 0xC7, 0xD3, 0xD4, 0xD5, 0xD6, 0xD7, 0xAD, 0xBD,
    0x70, 0x8A, 0x9F, 0xB0, 0xF2];

export class Streams {
    /** Of the screen, after the streams so far. */
    size = 1920;

    /** @param {number} seed @param {number} alternateSize */
    constructor(seed, alternateSize) {
        this.below = randomFrom(seed);
        this.alternateSize = alternateSize;
    }

    /** @template T @param {T[]} choices */
    pick(choices) {
        return choices[this.below(choices.length)];
    }

    /** @template T @param {number} most @param {() => T[]} make */
    some(most, make) {
        return Array.from({ length: this.below(most + 1) }, make);
    }

    /** Most are near the screen's ends, so that orders meet, and wrap around. */
    place() {
        return (this.below(3) ? this.size - 40 + this.below(130) : this.below(9999)) % this.size;
    }

    address() {
        const place = this.place();
        return this.below(2) ? [place >> 8, place & 0xFF] :
            [0x40 | place >> 6, 0xC0 | place & 0x3F];
    }

    character() {
        if (this.below(12) === 0)
            return [0x08, this.pick(APL_CODES)];
        return [this.below(8) ? 0x40 + this.below(0xC0) :
            this.pick([0, 0, 0, 0x40, 0x40, 0x0C, 0x0D, 0x15, 0x19, 0x1C, 0x1E, 0x3F])];
    }

    fieldAttribute() {
        return 0x40 | this.below(0x40) & this.pick([0x3D, 0x1D]);
    }

    look() {
        return this.pick([
            [0x42, this.pick([0, 0xF1 + this.below(7), 0xF1 + this.below(15)])],
            [0x41, this.pick([0, 0xF1, 0xF2, 0xF4])],
        ]);
    }

    pairs() {
        const pairs = this.some(3,
            () => this.below(2) ? [0xC0, this.fieldAttribute()] : this.look());
        return [pairs.length, ...pairs.flat()];
    }

    /** @param {boolean} withFields */
    order(withFields) {
        const text = () => this.some(12, () => this.character()).flat();
        return this.pick([
            text, text, text,
            () => [0x11, ...this.address()],
            () => [0x11, ...this.address()],
            () => [0x13],
            // Never three tabs in a row: s3270 lets the third erase, against the manual.
            () => [...this.below(3) ? [0x05] : [0x05, 0x05], this.pick([0x13, 0xC1])],
            () => [0x28, ...this.below(4) ? this.look() : [0, 0]],
            () => this.below(3) ? [] : [0x3C, ...this.address(), ...this.character()],
            // Without a new address, s3270 may go by an earlier field's protection.
            () => this.below(2) ? [] : [0x11, ...this.address(), 0x12, ...this.address()],
            () => [0x2C, ...this.pairs()],
            ...withFields ? [
                () => [0x1D, this.fieldAttribute()],
                () => [0x1D, this.fieldAttribute()],
                () => [0x29, ...this.pairs()],
                () => {
                    const address = this.address();
                    return [0x11, ...address, 0x29, ...this.pairs(), 0x11, ...address, 0x2C,
                        ...this.pairs()];
                },
            ] : [],
        ])();
    }

    /** A record that restores the keyboard. @param {boolean} erases */
    write(erases) {
        const command = this.pick(erases ? [0xF5, 0x7E, 0x05, 0x0D] : [0xF1, 0x01]);
        if (erases)
            this.size = command === 0xF5 || command === 0x05 ? 1920 : this.alternateSize;
        const withFields = this.below(6) > 0;
        const orders = this.some(40, () => this.order(withFields)).flat();
        const wcc = this.pick([0xC2, 0xC3, 0x02]);
        return command === 0xF1 && this.below(4) === 0 ?
            [0xF3, 0, 0, 0x40, 0, command, wcc, ...orders] : [command, wcc, ...orders];
    }

    /** A key's name, a character, or a place for the cursor. */
    key() {
        return this.pick([
            () => this.pick(EDITING_KEYS),
            () => this.pick(EDITING_KEYS),
            () => this.pick([...'aZ9 $¬é']),
            () => this.pick([...'aZ9 $¬é']),
            () => this.below(2) ? this.place() : this.pick([...EDITING_KEYS, 'EraseInput']),
        ])();
    }

    attentionKey() {
        return this.pick(['Enter', 'Enter', 'Enter', `PF${1 + this.below(24)}`,
            `PF${1 + this.below(24)}`, `PA${1 + this.below(3)}`, 'Clear']);
    }
}
