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

/** Has the browser save a file. @param {string} name @param {BlobPart} content */
export function download(name, content) {
    const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
    element('a', { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
