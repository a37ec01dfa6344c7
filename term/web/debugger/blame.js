/** Who stored a value: the answer, the way there, and what else can be done with that value. */
import { askText } from '../dialog.js';
import { button, element, emit, on, withCommas } from '../dom.js';
import { Refusal } from '../requests.js';
import { sentenceOf } from '../shell.js';

/**
 * @typedef {object} Subject
 * @property {string} name for the user
 * @property {string} expression for SPY
 * @property {string} value
 * @property {string} [memoryReference] where it lies, or where a register points
 * @property {boolean} isRegister
 */
/**
 * @typedef {object} Answer
 * @property {boolean} found
 * @property {string} text
 * @property {number} position
 * @property {string} old
 * @property {string} new
 * @property {string} [written]
 * @property {import('./adapter.js').Source} [source]
 * @property {number} line
 */

/** It emits 'show' with a memory reference, when the user wants to see that storage. */
export class Blame extends EventTarget {
    element = element('div', { id: 'blame', role: 'group', 'aria-label': 'Who stored it',
        hidden: true });
    /** The data breakpoints that were set here, by the name of what they watch.
     * @type {Map<string, string>} */
    #watched = new Map();
    /** @type {Subject | null} */
    #subject = null;
    /** Gets the focus back. @type {HTMLElement | null} */
    #opener = null;
    #debug;

    /** @param {import('./debugger.js').Shared} debug */
    constructor(debug) {
        super();
        const { objet } = this.#debug = debug;
        on(objet, 'motion', () => objet.stop || this.#close());
        on(objet, 'coupling', () => this.#watched.clear());
        this.element.addEventListener('keydown', ({ key }) => key === 'Escape' && this.#close());
    }

    /** @param {import('./values.js').Variable} variable @param {boolean} isRegister */
    askOf({ name, evaluateName, value, memoryReference }, isRegister) {
        return this.ask({ name, expression: evaluateName, value, memoryReference, isRegister });
    }

    /** @param {Subject} subject */
    async ask(subject) {
        const { objet } = this.#debug;
        const { expression } = subject;
        const now = objet.stop?.position;
        this.#subject = subject;
        this.#opener = document.activeElement?.closest('details')?.querySelector('summary') ?? null;
        this.#draw(subject, [element('p', { class: 'faint' }, 'Searching the past…')]);
        try {
            /** @type {Answer} */
            const answer = await objet.adapter.ask('espion/who', { expression });
            const words = await this.#wordsFor(answer, now ?? 0);
            if (subject === this.#subject)
                this.#draw(subject, words, answer.found ? answer.position : undefined);
        } catch (error) {
            if (!(error instanceof Refusal))
                throw error;
            if (subject === this.#subject)
                this.#draw(subject, [element('p', { class: 'refusal' }, sentenceOf(error))]);
        }
    }

    /** @param {Answer} answer @param {number} now */
    async #wordsFor(answer, now) {
        const { editor, sources } = this.#debug;
        if (!answer.found || !answer.source)
            return [element('pre', {}, answer.text.trim())];
        const { title, lines } = await sources.open(answer.source);
        const line = lines.now(answer.line);
        const ago = now - answer.position;
        return [
            element('p', {}, `Line ${line} did, ${withCommas(ago)} ` +
                `instruction${ago === 1 ? '' : 's'} ago:`),
            element('pre', { class: 'statement' },
                editor.text(title).split('\n')[line - 1]?.replace(/ +/g, ' ').trim() ?? ''),
            element('pre', { class: 'faint' }, `${answer.old} → ${answer.new}`)];
    }

    /** @param {Subject} subject @param {HTMLElement[]} words @param {number} [position] */
    #draw(subject, words, position) {
        const { name, memoryReference, isRegister } = subject;
        const { objet, page: { shell } } = this.#debug;
        const watch = button('Stop on a store', () => shell.attempt('No stop is set', async () => {
            await this.#toggleWatch(subject);
            watch.setAttribute('aria-pressed', String(this.#watched.has(name)));
        }), { 'aria-pressed': String(this.#watched.has(name)) });
        const actions = element('div', { class: 'actions' },
            position !== undefined && button('Go there', () => shell.attempt(
                'It cannot go there', () => objet.seek(position)), { class: 'primary' }),
            !isRegister && watch,
            memoryReference !== undefined &&
                button('Storage', () => emit(this, 'show', memoryReference)),
            button('Alter', () => shell.attempt('It is not altered', () => this.#alter(subject))));
        this.element.replaceChildren(
            element('div', { class: 'head' }, element('h3', {}, `Who stored ${name}?`),
                button('×', () => this.#close(), { class: 'quiet', 'aria-label': 'Close' })),
            element('div', { role: 'status' }, ...words), actions);
        this.element.hidden = false;
        actions.querySelector('button')?.focus();
    }

    #close() {
        if (this.element.contains(document.activeElement))
            this.#opener?.focus({ preventScroll: true });
        this.#subject = null;
        this.element.hidden = true;
        this.element.replaceChildren();
    }

    /** @param {Subject} subject */
    async #toggleWatch({ name, expression }) {
        const { adapter } = this.#debug.objet;
        if (!this.#watched.delete(name)) {
            const { dataId } = await adapter.ask('dataBreakpointInfo', { name: expression });
            this.#watched.set(name, dataId);
        }
        const { breakpoints } = await adapter.ask('setDataBreakpoints', { breakpoints:
            [...this.#watched.values()].map((dataId) => ({ dataId, accessType: 'write' })) });
        const last = this.#watched.has(name) && breakpoints.at(-1);
        if (last && !last.verified && this.#watched.delete(name))
            throw new Error(last.message);
    }

    /** @param {Subject} subject */
    async #alter({ name, expression, value, isRegister }) {
        const { objet } = this.#debug;
        const inPast = objet.stop?.position !== (objet.stop?.present ?? objet.stop?.position);
        const typed = await askText(`Alter ${name}`, { label: 'New value', action: 'Alter',
            value: isRegister ? value.replace(/ \(.*/, '') : value, pattern: '.*',
            help: (isRegister ? 'In hexadecimal; or in decimal after + or -.'
                : 'In the form in which it shows.') +
                (inPast ? ' This moment becomes the present; what followed is lost.' : '') });
        if (!typed)
            return;
        await objet.adapter.ask('setExpression', { expression, value: typed });
        this.#close();
    }
}
