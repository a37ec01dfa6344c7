/** The terminal as a part of the page: a 3270 or a 2741, with the reader and the printer. */
import { button, element, on } from '../dom.js';
import { Spool } from '../spool.js';
import { Store } from '../storage.js';
import { Display } from './display.js';
import { KEY_HELP } from './keys.js';
import { MODELS } from './station.js';
import { Typewriter } from './typewriter.js';
import { OutputTray, acceptDrops, fillReader } from './unit-record.js';

const TYPEWRITER = '2741';
const USUAL_KIND = '2';

/** @type {Record<string, string>} */
const STATES = {
    lost: 'The connection is lost. Trying again…',
    closed: 'The service has hung up. Enter calls again.',
};

function showKeys() {
    const dialog = element('dialog', { class: 'key-help', 'aria-label': 'Keys' },
        element('form', { method: 'dialog' }, element('h2', {}, 'Keys of the 3270'),
            element('dl', {}, ...KEY_HELP.flatMap(
                ([key, ours]) => [element('dt', {}, key), element('dd', {}, ours)])),
            element('p', {}, 'On the 2741, Ctrl+C is ATTN, and Up and Down recall lines.'),
            element('div', { class: 'choices' }, element('button', { class: 'primary' }, 'OK'))));
    dialog.addEventListener('close', () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
}

/** Gives the terminal a view of the page. @param {import('../main.js').Basics} page */
export function mountTerminal({ line, shell, requests }) {
    const view = shell.addView('terminal', 'Terminal');
    const terminal = new Terminal(line, view, { spool: new Spool(requests) });
    on(shell, 'view', () => shell.current === 'terminal' && terminal.focus());
}

export class Terminal {
    #line;
    #spool;
    #kept = new Store('localStorage', 'terminal');
    #kinds = element('select', { 'aria-label': 'Kind of terminal' },
        ...Object.entries(MODELS).map(([model, { rows, columns }]) =>
            element('option', { value: model }, `3270, ${rows} × ${columns}`)),
        element('option', { value: TYPEWRITER }, '2741 typewriter'));
    #picker = element('input', { type: 'file', multiple: true, hidden: true });
    #zoom = button('Zoom', () => this.#setZoom(!this.#zoomed), { class: 'quiet' });
    #zoomed = false;
    #news = element('p', { class: 'news', role: 'status' });
    #stage = element('div', { class: 'stage' });
    /** @type {Display | Typewriter} */
    #device;

    /**
     * Fills the element, and connects the line.
     * @param {import('../line.js').Line} line
     * @param {HTMLElement} parent
     * @param {{spool: Spool}} helpers
     */
    constructor(line, parent, { spool }) {
        this.#line = line;
        this.#spool = spool;
        const forUsers = [button('Reader…', () => this.#picker.click(),
            { title: 'Put a file in your card reader. You can also drop it here.' }),
        button('Printer', () => new OutputTray(spool), { title: 'Printed and punched output' })];
        const whole = element('div', { class: 'terminal' },
            element('div', { class: 'bar' }, this.#kinds, ...forUsers, this.#picker,
                element('span', { class: 'spacer' }), this.#zoom,
                button('Keys', showKeys, { class: 'quiet' })),
            this.#stage, this.#news);
        parent.append(whole);

        const refresh = () => {
            forUsers.forEach((each) => { each.disabled = !line.user; });
            this.#news.textContent = STATES[line.state] ?? '';
            this.#device.refresh();
        };
        line.addEventListener('state', refresh);
        line.addEventListener('user', refresh);
        this.#followControls(whole);
        this.#kinds.value = this.#kept.get() ?? '';
        this.#kinds.value ||= USUAL_KIND;
        this.#device = this.#install();
        refresh();
    }

    focus() {
        this.#device.focus();
    }

    /** @param {HTMLElement} whole */
    #followControls(whole) {
        this.#kinds.addEventListener('change', () => {
            this.#kept.set(this.#kinds.value);
            this.#device = this.#install();
        });
        this.#picker.addEventListener('change', () => {
            this.#fillReader([...this.#picker.files ?? []]);
            this.#picker.value = '';
        });
        acceptDrops(whole, (files) => this.#fillReader(files));
        this.#stage.addEventListener('keydown', () => {
            if (this.#line.state === 'open')
                this.#news.textContent = '';
        });
    }

    /** Another kind of terminal needs another connection, to which the user's machine follows. */
    #install() {
        const kind = this.#kinds.value;
        const device =
            kind === TYPEWRITER ? new Typewriter(this.#line) : new Display(this.#line, kind);
        this.#stage.replaceChildren(device.element);
        this.#zoomed = false;
        this.#zoom.setAttribute('aria-pressed', 'false');
        this.#line.connect(device);
        return device;
    }

    /** @param {boolean} zoomed */
    #setZoom(zoomed) {
        this.#zoomed = zoomed;
        this.#zoom.setAttribute('aria-pressed', String(zoomed));
        this.#device.zoom(zoomed);
    }

    /** @param {File[]} files */
    #fillReader(files) {
        /** @param {string} text */
        const say = (text) => { this.#news.textContent = text; };
        if (this.#line.user)
            fillReader(this.#spool, files, say);
        else
            say('Log in first, and then drop the file again.');
        this.focus();
    }
}
