/** What the parts of the debugger's column have in common. */
import { element } from '../dom.js';

/**
 * A part that can be folded away.
 * @param {string} title
 * @param {boolean} open
 * @param {import('../dom.js').Child[]} content
 */
export function section(title, open, ...content) {
    return element('details', { open },
        element('summary', { class: 'caption' }, title), ...content);
}

/** Tells which values are not what they were at the stop before this one. */
export class Changes {
    /** @type {Map<string, string>} */
    #before = new Map();
    /** @type {Map<string, string>} */
    #now = new Map();

    /** The machine has moved. */
    turn() {
        this.#before = this.#now;
        this.#now = new Map();
    }

    forget() {
        this.#before = new Map();
        this.#now = new Map();
    }

    /** True if it has changed. @param {string} key @param {string} value */
    note(key, value) {
        if (!this.#before.has(key))
            this.#before.set(key, value);
        this.#now.set(key, value);
        return this.#before.get(key) !== value;
    }
}
