/** A 2741: a typewriter on a roll of paper. What the user types is in red, the answers in black. */
import { element } from '../dom.js';
import { expandTabs } from './characters.js';
import { keycap } from './keypad.js';

const MOST_LINES = 5000; // the top of the roll is torn off
const MOST_RECALLED = 100;
const LONGEST_LINE = 1024;

/** It is a Device of line.js. */
export class Typewriter {
    type = 'ESPION-2741';
    #line;
    #decoder = new TextDecoder();
    #sheet = element('div', { class: 'sheet', role: 'log', 'aria-label': 'Paper' });
    /** What is on the line where the type ball stands. */
    #begun = element('span');
    #input = element('input', { 'aria-label': '2741', autocomplete: 'off', autocapitalize: 'none',
        autocorrect: 'off', spellcheck: 'false', enterkeyhint: 'send', maxlength: LONGEST_LINE });
    #paper = element('div', { class: 'paper' }, this.#sheet,
        element('div', { class: 'carriage' }, this.#begun, this.#input));
    #roll = element('div', { class: 'roll' }, this.#paper);
    /** @type {string[]} */
    #recalled = [];
    #recalling = 0;

    /** @param {import('../line.js').Line} line */
    constructor(line) {
        this.#line = line;
        this.element = element('div', { class: 'typewriter' }, this.#roll,
            element('div', { class: 'platen' }, element('span', {}, '2741'),
                keycap('Attn', () => this.#attention()), keycap('Return', () => this.#return())));
        this.#input.addEventListener('keydown', (event) => this.#onKey(event));
        this.#input.addEventListener('paste', (event) => this.#onPaste(event));
        this.#roll.addEventListener('click', () => getSelection()?.toString() || this.focus());
    }

    focus() {
        this.#input.focus({ preventScroll: true });
    }

    /** @param {boolean} zoomed */
    zoom(zoomed) {
        this.element.classList.toggle('zoomed', zoomed);
    }

    /** The next user gets fresh paper. */
    reset() {
        if (this.#begun.textContent)
            this.#feed();
        if (!this.#line.returning) {
            this.#sheet.replaceChildren();
            this.#recalled = [];
            this.#input.value = '';
        }
        this.#decoder = new TextDecoder();
        this.hide(false);
    }

    /** @param {Uint8Array} bytes */
    text(bytes) {
        const typed = this.#decoder.decode(bytes, { stream: true }).replace(/[\r\0]/g, '');
        for (const [index, text] of typed.split('\n').entries()) {
            if (index > 0)
                this.#feed();
            this.#begun.append(text);
        }
    }

    record() {}

    /** @param {boolean} hidden */
    hide(hidden) {
        if (!hidden && this.#input.type === 'password')
            this.#input.value = '';
        this.#input.type = hidden ? 'password' : 'text';
    }

    refresh() {}

    #feed() {
        this.#sheet.append(element('div', {}, ...this.#begun.childNodes));
        if (this.#sheet.childElementCount > MOST_LINES)
            this.#sheet.firstElementChild?.remove();
    }

    /** The service ends the line of a secret itself. A real 2741 typed it on a blot. */
    #return() {
        const text = this.#input.value;
        if (this.#line.state === 'closed')
            this.#line.connect();
        if (this.#line.state !== 'open')
            return;
        if (this.#input.type === 'password') {
            this.#begun.append(
                element('span', { class: 'blot', 'aria-hidden': 'true' }, 'XXXXXXXX'));
            this.hide(false); // what is typed ahead from here on is no secret, and must be kept
        } else {
            this.#begun.append(element('kbd', {}, text));
            this.#feed();
            if (text.trim() && text !== this.#recalled[0])
                this.#recalled = [text, ...this.#recalled].slice(0, MOST_RECALLED);
        }
        const harmless = text.replace(/\p{Cc}/gu, ' ');
        this.#line.telnet?.sendText(new TextEncoder().encode(`${harmless}\r\n`));
        this.#clearLine();
    }

    #attention() {
        this.#line.telnet?.interrupt();
        this.#clearLine();
    }

    #clearLine() {
        this.#input.value = '';
        this.#recalling = 0;
        this.#roll.scrollTop = 0; // which is the bottom: see terminal.css
    }

    /** @param {number} step */
    #recall(step) {
        this.#recalling = Math.max(0, Math.min(this.#recalling + step, this.#recalled.length));
        this.#input.value = this.#recalled[this.#recalling - 1] ?? '';
    }

    /** @param {KeyboardEvent} event */
    #onKey(event) {
        const { selectionStart, selectionEnd } = this.#input;
        const copies = selectionStart !== selectionEnd || getSelection()?.toString();
        const interrupts = event.ctrlKey && event.key.toLowerCase() === 'c' && !copies;
        if (event.isComposing)
            return;
        if (event.key === 'Enter')
            this.#return();
        else if (interrupts || event.altKey && event.code === 'KeyA')
            this.#attention();
        else if (event.key === 'ArrowUp' || event.key === 'ArrowDown')
            this.#recall(event.key === 'ArrowUp' ? 1 : -1);
        else
            return;
        event.preventDefault();
    }

    /** Each whole line is entered. @param {ClipboardEvent} event */
    #onPaste(event) {
        const input = this.#input;
        const lines = (event.clipboardData?.getData('text/plain') ?? '').split(/\r\n?|\n/);
        if (this.#line.state !== 'open')
            return;
        event.preventDefault();
        for (const [index, text] of lines.entries()) {
            if (index > 0)
                this.#return();
            input.setRangeText(expandTabs(text), input.selectionStart ?? 0, input.selectionEnd ?? 0,
                'end');
        }
    }
}
