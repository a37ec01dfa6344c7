/** A window on storage, in words and as text. A click on a word asks who stored it. */
import { Roving, button, element, on } from '../dom.js';
import { Refusal } from '../requests.js';
import { sentenceOf } from '../shell.js';
import { Changes, section } from './section.js';

const ROWS = 8;
const ROW_BYTES = 16;
const WORD_BYTES = 4;

/** @typedef {{memoryReference: string, written: string, hex?: string, text?: string}} Row */

export class Storage {
    #field = element('input', { 'aria-label': 'Address of storage to show', autocomplete: 'off',
        placeholder: 'TOTAL, 1000, R13 or 8(13)', spellcheck: 'false' });
    #rows = element('div', { class: 'dump' });
    #roving = new Roving(this.#rows);
    /** An address is worked out again at each stop, so the window follows a register.
     * @type {{address: string} | {memoryReference: string}} */
    #place = { address: '*' };
    #offset = 0;
    #changes = new Changes();
    #objet;
    #blame;

    /** @param {import('./objet.js').Objet} objet @param {import('./blame.js').Blame} blame */
    constructor(objet, blame) {
        this.#objet = objet;
        this.#blame = blame;
        const page = (/** @type {number} */ pages) => () => {
            this.#offset += pages * ROWS * ROW_BYTES;
            objet.look();
        };
        const form = element('form', {}, this.#field,
            button('↑', page(-1), { 'aria-label': 'Lower addresses' }),
            button('↓', page(1), { 'aria-label': 'Higher addresses' }));
        form.addEventListener('submit', (event) => {
            event.preventDefault();
            this.#turnTo({ address: this.#field.value.trim() || '*' });
        });
        this.element = section('Storage', false, form, this.#rows);
        this.element.addEventListener('toggle', () => objet.look());
        on(blame, 'show', async (memoryReference) => {
            this.#field.value = '';
            this.element.open = true;
            await this.#turnTo({ memoryReference });
            this.element.scrollIntoView({ block: 'center' });
        });
        on(objet, 'coupling', () => {
            this.#changes.forget();
            this.#rows.replaceChildren();
            this.#offset = 0;
            this.#place = { address: this.#field.value.trim() || '*' };
        });
        objet.showWith(({ moved }) => this.#look(moved));
    }

    /** @param {{address: string} | {memoryReference: string}} place */
    #turnTo(place) {
        this.#place = place;
        this.#offset = 0;
        return this.#objet.look();
    }

    /** @param {boolean} moved */
    async #look(moved) {
        if (moved)
            this.#changes.turn();
        if (!this.element.open)
            return;
        try {
            /** @type {{rows: Row[], unit: number}} */
            const { rows, unit } = await this.#objet.adapter.ask('espion/storage',
                { ...this.#place, offset: this.#offset, rows: ROWS });
            this.#roving.replace(...rows.map((row) => this.#rowOf(row, unit)));
        } catch (error) {
            if (!(error instanceof Refusal))
                throw error;
            this.#rows.replaceChildren(element('p', { class: 'refusal' }, sentenceOf(error)));
        }
    }

    /** @param {Row} row @param {number} unit the bytes that an address counts */
    #rowOf({ written, hex = '', text = 'absent' }, unit) {
        const words = (hex.replaceAll(' ', '').match(/.{1,8}/g) ?? []).map((value, index) => {
            const offset = (index * WORD_BYTES / unit).toString(16).toUpperCase();
            const name = index ? `${written}+0${offset}` : written;
            const subject = { name, expression: `${name} XL${value.length / 2}`, value,
                isRegister: false };
            return button(value, () => this.#blame.ask(subject), { title: `Who stored ${name}?`,
                class: this.#changes.note(name, value) && 'changed' });
        });
        return element('div', {}, element('span', { class: 'faint' }, written), ...words,
            element('span', { class: 'faint' }, text));
    }
}
