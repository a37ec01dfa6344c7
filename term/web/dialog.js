/** Questions that the user must answer before anything else is done. */
import { element } from './dom.js';

/** Ends an action that the user has called off. It is not reported. */
export class Cancelled extends Error {}

/**
 * Shows a dialog, and gives the label of the button that closed it: '' for Cancel or Escape.
 * Enter chooses the first.
 * @param {string} title
 * @param {import('./dom.js').Child[]} content
 * @param {string[]} choices
 * @returns {Promise<string>}
 */
function show(title, content, choices) {
    const buttons = choices.map((label, index) => element('button', {
        value: label === 'Cancel' ? '' : label,
        class: index === 0 && 'primary',
        autofocus: index === 0 && !content.some((one) => one instanceof HTMLLabelElement),
        formnovalidate: label === 'Cancel',
    }, label));
    const dialog = element('dialog', { 'aria-label': title },
        element('form', { method: 'dialog' }, element('h2', {}, title), ...content,
            element('div', { class: 'choices' }, ...buttons)));
    document.body.append(dialog);
    dialog.showModal();
    return new Promise((resolve) => dialog.addEventListener('close', () => {
        dialog.remove();
        resolve(dialog.returnValue);
    }));
}

/** A reply of several lines is one of CP's, and keeps its columns. @param {string} text */
function paragraph(text) {
    return text.includes('\n') ? element('pre', { tabindex: 0 }, text) : element('p', {}, text);
}

/** @param {string} title @param {string} text */
export async function tell(title, text) {
    await show(title, [paragraph(text)], ['OK']);
}

/** The choice, or '' for none. @param {string} title @param {string} text
 * @param {string[]} choices */
export function choose(title, text, ...choices) {
    return show(title, [paragraph(text)], [...choices, 'Cancel']);
}

/** As `choose`, but no choice is thrown as Cancelled. @param {string} title @param {string} text
 * @param {string[]} choices */
export async function insist(title, text, ...choices) {
    const choice = await choose(title, text, ...choices);
    if (!choice)
        throw new Cancelled();
    return choice;
}

/**
 * A line of text, or '' for none.
 * @param {string} title
 * @param {{label: string, value: string, pattern: string, help: string, action: string}} field
 */
export async function askText(title, { label, value, pattern, help, action }) {
    const input = element('input', { value, pattern, title: help, required: true,
        autocomplete: 'off', autocapitalize: 'characters', spellcheck: 'false' });
    const answered = show(title, [element('label', { class: 'field' }, label, input),
        element('p', { class: 'faint' }, help)], [action, 'Cancel']);
    input.select();
    return await answered ? input.value : '';
}

/** Cancels whatever is being asked, as when its user has gone. */
export function closeDialogs() {
    for (const dialog of document.querySelectorAll('body > dialog'))
        /** @type {HTMLDialogElement} */ (dialog).close('');
}
