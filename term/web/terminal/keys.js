/** Which key of a 3270 each key of the computer's keyboard stands for. */

/** @type {Record<string, string>} */
const KEYS = {
    Enter: 'Enter', 'Shift+Enter': 'Newline', Tab: 'Tab', 'Shift+Tab': 'BackTab',
    ArrowLeft: 'Left', ArrowRight: 'Right', ArrowUp: 'Up', ArrowDown: 'Down',
    Home: 'Home', End: 'FieldEnd', 'Shift+End': 'EraseEOF',
    Backspace: 'Erase', 'Shift+Backspace': 'Erase', Delete: 'Delete', Insert: 'Insert',
    Escape: 'Reset', Pause: 'Clear', PageUp: 'PF7', PageDown: 'PF8',
    'Alt+1': 'PA1', 'Alt+2': 'PA2', 'Alt+3': 'PA3', 'Alt+C': 'Clear', 'Alt+A': 'Attn',
    'Alt+I': 'Insert', 'Alt+K': 'EraseEOF', 'Alt+X': 'EraseInput', 'Alt+U': 'Dup',
    'Alt+M': 'FieldMark', 'Alt+S': 'CursorSelect',
};

/** For the user. */
export const KEY_HELP = [
    ['PF1 to PF12', 'F1 to F12; with Shift, PF13 to PF24'],
    ['PF7, PF8', 'Also Page Up and Page Down'],
    ['PA1, PA2, PA3', 'Alt+1, Alt+2, Alt+3. PA1 is also Ctrl+C, with nothing selected'],
    ['CLEAR', 'Alt+C, or Pause'],
    ['ATTN', 'Alt+A'],
    ['RESET', 'Esc. Tab straight after it leaves the screen'],
    ['INSERT', 'Insert, or Alt+I'],
    ['New line', 'Shift+Enter'],
    ['ERASE EOF', 'Shift+End, or Alt+K'],
    ['ERASE INPUT', 'Alt+X'],
    ['DUP, FIELD MARK', 'Alt+U, Alt+M'],
    ['CURSOR SELECT', 'Alt+S, in place of a light pen'],
    ['Copy, paste', 'Drag over a rectangle and press Ctrl+C; Ctrl+V'],
];

/**
 * A Mac's Option key changes the character, so the key's place counts. Where that gives plain
 * ASCII, such as the # of a British keyboard, the user means to type it.
 * @param {KeyboardEvent} event
 */
function nameWithAlt({ key, code }) {
    if (/^[a-z0-9]$/i.test(key))
        return key.toUpperCase();
    return /^[ -~]$/.test(key) ? '' : code.replace(/^(Key|Digit)/, '');
}

/** The 3270's key, or undefined if it is text or the browser's. @param {KeyboardEvent} event */
export function keyFor(event) {
    if (event.ctrlKey || event.metaKey || event.isComposing)
        return undefined;
    if (event.altKey)
        return KEYS[`Alt+${nameWithAlt(event)}`];
    const number = Number(/^F(\d+)$/.exec(event.key)?.[1]);
    if (number <= 24)
        return `PF${event.shiftKey && number <= 12 ? number + 12 : number}`;
    return KEYS[event.shiftKey ? `Shift+${event.key}` : event.key];
}
