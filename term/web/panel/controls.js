/** The panel's rows of lamps, and its switches and dials. */
import { element, withCommas } from '../dom.js';
import { WORDS, hex } from './sources.js';

const BYTE = 8;

/** A word in 36 lamps: each byte follows the bit that makes its parity odd. A roller chooses it. */
export class Roller {
    #choice;
    #reading = element('span', { class: 'reading' });
    #lamps = Array.from({ length: 36 },
        (_, index) => element('i', { class: index % (BYTE + 1) === 0 && 'parity' }));
    /** @type {import('./sources.js').Sight | null} */
    #sight = null;

    /** @param {number} row from 1 @param {string} word which of WORDS it shows at first */
    constructor(row, word) {
        this.#choice = element('select', { 'aria-label': `Row ${row} of lights` },
            ...WORDS.map((name) => element('option', { selected: name === word }, name)));
        this.#choice.addEventListener('change', () => this.show(this.#sight));
        this.element = element('div', { class: 'roller' },
            element('div', { class: 'strip' }, this.#choice, this.#reading),
            element('div', { class: 'lamps' }, ...[0, 1, 2, 3].map((byte) => element('span', {},
                ...this.#lamps.slice(byte * (BYTE + 1), (byte + 1) * (BYTE + 1))))));
    }

    /** @param {string} word */
    turnTo(word) {
        this.#choice.value = word;
    }

    /** Null puts the lamps out. @param {import('./sources.js').Sight | null} sight */
    show(sight) {
        this.#sight = sight;
        const word = this.#choice.value;
        const value = sight?.words[WORDS.indexOf(word)] ?? 0;
        const bits = value.toString(2).padStart(32, '0').replace(/.{8}/g,
            (byte) => `${byte.split('1').length % 2}${byte}`);
        this.#lamps.forEach((lamp, index) =>
            lamp.classList.toggle('on', sight !== null && bits[index] === '1'));
        const meaning = word === 'Instruction' ? sight?.instruction
            : word.startsWith('Register') ? withCommas(value | 0) : '';
        const text = sight ? `${meaning}  ${hex(value, 8)}`.trim() : '';
        if (text !== this.#reading.textContent)
            this.#reading.textContent = text;
    }
}

/** A number, set by toggles if it has any, or in a field that takes hexadecimal. */
export class Switches {
    #field;
    #toggles;

    /** @param {string} label @param {string} value its length gives the width
     * @param {boolean} toggled */
    constructor(label, value, toggled) {
        const field = this.#field = element('input', { value, maxlength: value.length,
            size: value.length, autocomplete: 'off', spellcheck: 'false' });
        this.#toggles = Array.from({ length: toggled ? 4 * value.length : 0 }, (_, index) => {
            const toggle = element('i');
            toggle.addEventListener('click', () => this.#flip(index));
            return toggle;
        });
        field.addEventListener('input', () => {
            field.value = field.value.replace(/[^0-9a-f]/gi, '');
            this.#draw();
        });
        field.addEventListener('change', () => { field.value = this.value; });
        this.element = element('div', { class: 'switches' }, element('label', {}, label, field),
            toggled && element('div', { class: 'toggles' }, ...this.#toggles));
        this.#draw();
    }

    get value() {
        return hex(parseInt(this.#field.value, 16) || 0, this.#field.maxLength);
    }

    /** @param {number} index from the left */
    #flip(index) {
        const flipped = parseInt(this.value, 16) ^ 1 << this.#toggles.length - 1 - index;
        this.#field.value = hex(flipped >>> 0, this.#field.maxLength);
        this.#draw();
    }

    #draw() {
        const bits = parseInt(this.value, 16).toString(2).padStart(this.#toggles.length, '0');
        this.#toggles.forEach((toggle, at) => toggle.classList.toggle('on', bits[at] === '1'));
    }
}
