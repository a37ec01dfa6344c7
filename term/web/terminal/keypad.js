/** A terminal's special keys as buttons, for a tablet and for those who do not know them yet. */
import { button, element } from '../dom.js';

/** Each is the key's name, and its label if that differs. */
const OTHER_KEYS = [['PA1'], ['PA2'], ['PA3'], ['Attn'], ['Clear'], ['Reset'], ['Insert'],
    ['EraseEOF', 'Er EOF'], ['BackTab', '⇤'], ['Tab', '⇥'], ['Newline', '↵'], ['Enter']];

/**
 * Pressing it leaves the focus where it is, so that a tablet's keyboard stays up.
 * @param {string} label @param {() => void} action @param {Record<string, string>} [attributes]
 */
export function keycap(label, action, attributes = {}) {
    const made = button(label, action, attributes);
    made.classList.add('keycap');
    made.addEventListener('mousedown', (event) => event.preventDefault());
    return made;
}

/** @param {(key: string) => void} press */
export function keypad3270(press) {
    let first = 1;
    const functions = Array.from({ length: 12 },
        (_, index) => keycap(`PF${first + index}`, () => press(`PF${first + index}`)));
    const shift = keycap('13–24', () => {
        first = first === 1 ? 13 : 1;
        shift.setAttribute('aria-pressed', String(first > 1));
        functions.forEach((key, index) => { key.textContent = `PF${first + index}`; });
    }, { 'aria-pressed': 'false', title: 'PF13 to PF24' });
    const others = OTHER_KEYS.map(([key, label]) => keycap(label ?? key, () => press(key),
        { 'data-key': key, ...label && label.length === 1 ? { 'aria-label': key } : {} }));
    return element('div', { class: 'keypad', role: 'group', 'aria-label': 'Keys' },
        ...functions, shift, ...others);
}
