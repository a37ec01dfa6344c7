/**
 * The unseen field through which a 3270 gets its keys. Text is read from the field's changes and
 * not from key events, since a tablet's keyboard, a dead key and dictation send none that name it.
 */
import { element } from '../dom.js';
import { keyFor } from './keys.js';

/** The field is never empty, or a tablet would not report Backspace. */
const RESTING = ' ';

/**
 * @typedef {object} Typist
 * @property {(key: string) => void} press
 * @property {(text: string) => void} type
 * @property {(text: string) => void} paste
 * @property {() => string} marked the text to copy
 * @property {() => void} markAll
 */

/** @param {HTMLInputElement} input @param {Typist} typist */
function followText(input, typist) {
    let seen = RESTING;
    /** @param {boolean} composing */
    const catchUp = (composing) => {
        const now = input.value;
        if (composing && !/^[\w ]*$/.test(now)) // an accent that awaits its letter
            return;
        let same = 0;
        while (same < seen.length && seen[same] === now[same])
            same++;
        for (let erased = same; erased < seen.length; erased++)
            typist.press('Erase');
        for (const part of now.slice(same).match(/\t|[^\t]+/g) ?? []) {
            if (part === '\t')
                typist.press('Tab');
            else
                typist.type(part);
        }
        seen = composing ? now : input.value = RESTING;
    };
    input.addEventListener('input',
        (event) => catchUp(/** @type {InputEvent} */ (event).isComposing));
    input.addEventListener('compositionend', () => catchUp(false));
}

/** @param {HTMLInputElement} input @param {Typist} typist */
function followKeys(input, typist) {
    let last = '';
    input.addEventListener('keydown', (event) => {
        const leaves = last === 'Escape' && event.key === 'Tab';
        const command = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey ?
            event.key.toLowerCase() : '';
        const interrupts = command === 'c' && event.ctrlKey && !typist.marked();
        const key = interrupts ? 'PA1' : keyFor(event);
        last = event.key === 'Shift' ? last : event.key;
        if (!input.value.trim()) // Safari copies only if something is selected
            input.setSelectionRange(command === 'c' ? 0 : RESTING.length, RESTING.length);
        if (command === 'a')
            typist.markAll();
        else if (key && !leaves)
            typist.press(key);
        else
            return;
        event.preventDefault();
    });
}

/** @param {Typist} typist */
export function typingField(typist) {
    const input = element('input', { class: 'typing', autocomplete: 'off', autocapitalize: 'none',
        autocorrect: 'off', spellcheck: 'false', enterkeyhint: 'send', 'aria-label': '3270',
        'aria-description': 'Tab moves between fields. Escape and then Tab leaves the screen.' });
    input.value = RESTING;
    followKeys(input, typist);
    followText(input, typist);
    input.addEventListener('paste', (event) => {
        event.preventDefault();
        typist.paste(event.clipboardData?.getData('text/plain') ?? '');
    });
    input.addEventListener('copy', (event) => {
        event.preventDefault();
        event.clipboardData?.setData('text/plain', typist.marked());
        input.setSelectionRange(RESTING.length, RESTING.length);
    });
    return input;
}
