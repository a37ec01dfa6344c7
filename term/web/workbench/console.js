/** The console pane: what the machine, CP and SPY type, and a line to answer them. */
import { button, element, emit, on } from '../dom.js';
import { expandTabs } from '../terminal/characters.js';
import { PLACE } from './messages.js';

const MOST_LINES = 2000;
const MOST_RECALLED = 100;
const MOST_KEPT = 200; // lines, across a reload
const NEARLY = 40; // pixels

/** @param {import('../machine.js').Status} status */
function wordsFor({ state, ready, card, hidden, system }) {
    if (hidden)
        return ['Reading', 'A password'];
    if (card)
        return ['Reading', 'A card for the program. An empty line ends them'];
    if (ready)
        return ['Ready', 'A command of LAB, such as HELP'];
    return {
        CP: ['CP', system === null ? 'A console function, such as HELP'
            : 'The machine is stopped. BEGIN lets it go on'],
        SPY: ['SPY', 'A request of SPY, such as HELP'],
        VM: ['Reading', 'The machine waits for a line'],
        IDLE: ['Waiting', ''],
        RUNNING: ['Running', ''],
    }[state] ?? ['', ''];
}

/** It emits 'place' with a title, a line and a column, when the user follows a message. */
export class Console extends EventTarget {
    #log = element('pre', { id: 'log', role: 'log', tabindex: 0, 'aria-label': 'Console' });
    #prompt = element('span', { id: 'prompt' });
    #input = element('input', { id: 'entry', 'aria-label': 'Console input', autocomplete: 'off',
        autocapitalize: 'off', spellcheck: 'false' });
    /** What the machine is doing, for the dock to show. */
    state = element('span', { id: 'state' });
    /** The last line, if it has not been ended. @type {HTMLElement | null} */
    #unfinished = null;
    /** @type {string[]} */
    #recalled = [];
    #recalling = 0;
    #scrollDue = false;
    /** @type {import('../storage.js').Store | null} */
    #kept = null;
    #machine;

    /** @param {import('../machine.js').Machine} machine */
    constructor(machine) {
        super();
        this.#machine = machine;
        const form = element('form', { id: 'typing' }, this.#prompt, this.#input,
            button('Attention', () => machine.attention(),
                { class: 'quiet', title: 'Interrupt the machine (Ctrl-C)' }));
        this.element = element('div', { id: 'console' }, this.#log, form);
        form.addEventListener('submit', (event) => {
            event.preventDefault();
            this.#enter();
        });
        this.#input.addEventListener('keydown', (event) => this.#press(event));
        this.#input.addEventListener('paste', (event) => this.#paste(event));
        on(machine, 'output', (text) => this.#write(text));
        on(machine, 'typed', (text) => {
            this.#write(`${text}\n`, 'typed');
            this.#scroll(true);
        });
        on(machine, 'status', () => this.#showStatus());
        new ResizeObserver(() => this.#scroll(true)).observe(this.#log);
        on(window, 'pagehide', () => this.#kept?.set([...this.#log.children].slice(-MOST_KEPT)
            .map(({ textContent, className }) => [textContent, className])));
    }

    /** Shows again what the pane held before a reload.
     * @param {import('../storage.js').Store} kept */
    begin(kept) {
        this.#kept = kept;
        for (const [text, kind] of (kept.get() ?? []).reverse())
            this.#log.prepend(this.#lineOf(text, kind));
        kept.set(null);
        this.#scroll(true);
    }

    clear() {
        this.#kept = null;
        this.#log.replaceChildren();
        this.#unfinished = null;
        this.#recalled = [];
        this.#input.value = '';
    }

    focus() {
        this.#input.focus();
    }

    /** Keeps the end in sight, unless the user has scrolled back. @param {boolean} anyway */
    #scroll(anyway) {
        const log = this.#log;
        const isAtEnd = () => log.scrollHeight - log.scrollTop - log.clientHeight < NEARLY;
        if (this.#scrollDue || !(anyway || isAtEnd()))
            return;
        this.#scrollDue = true;
        requestAnimationFrame(() => {
            this.#scrollDue = false;
            log.scrollTop = log.scrollHeight;
        });
    }

    /** @param {string} text @param {string} [kind] */
    #write(text, kind) {
        this.#scroll(false);
        const lines = ((this.#unfinished?.textContent ?? '') + text).split('\n');
        const rest = lines.pop();
        this.#unfinished?.remove();
        this.#unfinished = rest ? element('div', {}, rest) : null;
        this.#log.append(...lines.slice(-MOST_LINES).map((line) => this.#lineOf(line, kind)),
            ...this.#unfinished ? [this.#unfinished] : []);
        for (let extra = this.#log.childElementCount - MOST_LINES; extra > 0; extra--)
            this.#log.firstElementChild?.remove();
    }

    /** @param {string} text @param {string} [kind] */
    #lineOf(text, kind) {
        const [place, title, line, column] = PLACE.exec(text) ?? [''];
        const follow = () => emit(this, 'place', { title, line: +line, column: +(column ?? 1) });
        const usual = text.startsWith('? ') ? 'refusal' : text.startsWith('R;') && 'faint';
        return element('div', { class: kind ?? usual },
            place && button(place, follow, { class: 'link' }), text.slice(place.length));
    }

    #showStatus() {
        const { status } = this.#machine;
        const [state, hint] = wordsFor(status);
        this.state.textContent = this.state.dataset.state = state;
        this.#prompt.textContent = status.prompt;
        this.#input.placeholder = hint;
        if (this.#input.type === 'password' && !status.hidden)
            this.#input.value = '';
        this.#input.type = status.hidden ? 'password' : 'text';
    }

    #enter() {
        const line = this.#input.value;
        if (line.trim() && !this.#machine.status.hidden && line !== this.#recalled.at(-1))
            this.#recalled = [...this.#recalled.slice(1 - MOST_RECALLED), line];
        this.#recalling = 0;
        this.#input.value = '';
        this.#machine.type(line);
    }

    /** Each whole line is entered. The field by itself would run them together.
     * @param {ClipboardEvent} event */
    #paste(event) {
        const input = this.#input;
        const lines = (event.clipboardData?.getData('text/plain') ?? '').split(/\r\n?|\n/);
        if (lines.length === 1)
            return;
        event.preventDefault();
        for (const [index, text] of lines.entries()) {
            if (index > 0)
                this.#enter();
            input.setRangeText(expandTabs(text), input.selectionStart ?? 0, input.selectionEnd ?? 0,
                'end');
        }
    }

    /** @param {KeyboardEvent} event */
    #press(event) {
        const input = this.#input;
        if (event.key === 'c' && event.ctrlKey && input.selectionStart === input.selectionEnd) {
            this.#machine.attention();
        } else if (event.key === 'ArrowUp' || event.key === 'ArrowDown') {
            const back = this.#recalling + (event.key === 'ArrowUp' ? 1 : -1);
            this.#recalling = Math.max(0, Math.min(back, this.#recalled.length));
            input.value = this.#recalled[this.#recalled.length - this.#recalling] ?? '';
            event.preventDefault();
        }
    }
}
