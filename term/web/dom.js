/** Making elements. A string always becomes text, and never markup. */

/** @typedef {Node | string | null | false} Child */

/**
 * An attribute that is true is set with no value; one that is false or null is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null>} [attributes]
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
        if (value !== false && value !== null)
            made.setAttribute(name, value === true ? '' : String(value));
    }
    made.append(...children.flatMap((child) => child || []));
    return made;
}

/**
 * @param {Child} label
 * @param {() => unknown} action
 * @param {Record<string, string | number | boolean | null>} [attributes]
 */
export function button(label, action, attributes = {}) {
    const made = element('button', { type: 'button', ...attributes }, label);
    made.addEventListener('click', () => action());
    return made;
}

/** An element of index.html. @param {string} id */
export function byId(id) {
    const found = document.getElementById(id);
    if (!found)
        throw new Error(`the page has no #${id}`);
    return found;
}

/** @param {EventTarget} target @param {string} name @param {unknown} [detail] */
export function emit(target, name, detail) {
    target.dispatchEvent(new CustomEvent(name, { detail }));
}

/** Hears what `emit` sends. @param {EventTarget} target @param {string} name
 * @param {(detail: any) => unknown} listener */
export function on(target, name, listener) {
    target.addEventListener(name, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/** For 1,234. toLocaleString would hold the page up while the browser loads its tables.
 * @param {number} value */
export function withCommas(value) {
    return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Has the browser save a file. @param {string} name @param {BlobPart} content */
export function download(name, content) {
    const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
    element('a', { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** As aria-keyshortcuts writes them. Command counts as Control. @param {KeyboardEvent} event */
export function keysOf({ ctrlKey, metaKey, shiftKey, altKey, key = '' }) {
    return [(ctrlKey || metaKey) && 'Control', altKey && 'Alt', shiftKey && 'Shift',
        key.length === 1 ? key.toUpperCase() : key].filter(Boolean).join('+');
}

/** Makes all the buttons in an element one stop for Tab, among which the arrows move. */
export class Roving {
    #parent;

    /** @param {HTMLElement} parent */
    constructor(parent) {
        this.#parent = parent;
        parent.addEventListener('keydown', (event) => {
            const buttons = this.#buttons();
            const at = buttons.findIndex((one) => one === event.target);
            const to = { ArrowUp: at - 1, ArrowLeft: at - 1, ArrowDown: at + 1, ArrowRight: at + 1,
                Home: 0, End: buttons.length - 1 }[event.key];
            if (to === undefined)
                return;
            buttons[to]?.focus();
            event.preventDefault();
        });
        parent.addEventListener('focusin', ({ target }) => this.#admit(target));
    }

    #buttons() {
        return [...this.#parent.querySelectorAll('button')];
    }

    /** @param {EventTarget | null | undefined} only */
    #admit(only) {
        this.#buttons().forEach((one) => { one.tabIndex = one === only ? 0 : -1; });
    }

    /**
     * New content. The focus stays on the button that has the same place. A node that looks like
     * the one in its place is not put in, and so must also act alike.
     * @param {Node[]} nodes
     */
    replace(...nodes) {
        const focused = this.#buttons().findIndex((one) => one === document.activeElement);
        const old = [...this.#parent.childNodes];
        this.#buttons().forEach((one) => one.removeAttribute('tabindex'));
        if (old.length === nodes.length)
            old.forEach((node, at) => node.isEqualNode(nodes[at]) || node.replaceWith(nodes[at]));
        else
            this.#parent.replaceChildren(...nodes);
        const buttons = this.#buttons();
        this.#admit(buttons.find((one) => one.hasAttribute('aria-current')) ?? buttons[0]);
        buttons[focused]?.focus({ preventScroll: true });
    }
}
