/** Marks the assembler's errors as the user types, and the statement at which a program failed. */
import { button, element, on } from '../dom.js';
import { Refusal } from '../requests.js';
import { typeOf } from './lab.js';
import { findProblems } from './messages.js';

/** @typedef {import('./messages.js').Problem} Problem */

const PAUSE_IN_TYPING = 600; // milliseconds
const MOST_OUTPUT = 16 * 1024; // of the end of a command's output, in which a report is looked for

export class Problems {
    /** Counts them, and goes to the next. */
    element = button('', () => this.next(), { class: 'quiet', id: 'problems', hidden: true,
        title: 'Go to the next (F8)' });
    /** @type {Problem[]} */
    #found = [];
    /** They came from a command, and hold until the next one or the next change. */
    #isReport = false;
    /** The line that is being typed, of which it is too early to complain; or 0. */
    #typing = 0;
    #timer = 0;
    /** Counts changes, so that the answer for an older text is dropped. */
    #edition = 0;
    #checked = '';
    #output = '';
    #workbench;

    /** @param {import('./workbench.js').Workbench} workbench */
    constructor(workbench) {
        this.#workbench = workbench;
        const { editor, page: { machine } } = workbench;
        on(editor, 'change', () => {
            this.#typing = editor.cursor.line;
            this.#checkAfter(PAUSE_IN_TYPING);
        });
        on(editor, 'cursor', () => {
            if (this.#typing && editor.cursor.line !== this.#typing) {
                this.#typing = 0;
                this.#checkAfter(PAUSE_IN_TYPING);
            }
        });
        on(editor, 'shown', () => {
            if (this.#checked !== editor.title + editor.text(editor.title))
                this.#checkAfter(0);
        });
        on(machine, 'typed', () => { this.#output = ''; });
        on(machine, 'output', (text) => {
            this.#output = (this.#output + text).slice(-MOST_OUTPUT);
        });
        on(machine, 'status', () => {
            if (machine.status.ready)
                this.#takeReport();
            else if (machine.status.coupled)
                this.#output = ''; // the debugger shows a fault, which may be mended by the end
        });
    }

    clear() {
        this.#output = this.#checked = '';
        this.#edition++;
        this.#show([]);
    }

    /** Puts the cursor on the next one in the text that shows, going round at the end. */
    next() {
        const { editor } = this.#workbench;
        const here = this.#found.filter(({ title }) => title === editor.title);
        const next = here.find(({ line }) => line > editor.cursor.line) ?? this.#found[0];
        if (next)
            this.#workbench.goTo(next);
    }

    #takeReport() {
        const reported = findProblems(this.#output);
        this.#output = '';
        if (reported.length === 0) {
            if (this.#isReport)
                this.#checkAfter(0);
            return;
        }
        this.#typing = 0;
        this.#edition++;
        this.#show(reported);
        this.#isReport = true;
        const { editor } = this.#workbench;
        this.#checked = editor.title + editor.text(editor.title);
        const first = reported.find(({ severity }) => severity === 'error');
        if (first?.title === editor.title)
            editor.show(first.title, first.line, first.column);
    }

    /** @param {number} milliseconds */
    #checkAfter(milliseconds) {
        const edition = ++this.#edition;
        clearTimeout(this.#timer);
        this.#timer = window.setTimeout(() => this.#check(edition), milliseconds);
    }

    /** @param {number} edition */
    async #check(edition) {
        const { documents, editor, lab } = this.#workbench;
        const { title } = editor;
        const text = editor.text(title);
        try {
            const isSource = typeOf(title) === 'ASSEMBLE' && documents.get(title)?.fixed === false;
            const found = isSource ? await lab.check(title, text) : [];
            if (edition !== this.#edition)
                return;
            this.#checked = title + text;
            this.#show(found.filter(({ line }) => line !== this.#typing));
        } catch (error) {
            if (!(error instanceof Refusal)) // if so, Run will say why
                throw error;
        }
    }

    /** @param {Problem[]} found */
    #show(found) {
        this.#found = found;
        this.#isReport = false;
        this.#workbench.editor.markProblems(found);
        const counts = ['error', 'warning'].flatMap((kind) => {
            const count = found.filter(({ severity }) => severity === kind).length;
            const text = `${count} ${kind}${count === 1 ? '' : 's'}`;
            return count ? [element('span', { class: kind }, text)] : [];
        });
        this.element.replaceChildren(...counts);
        this.element.hidden = counts.length === 0;
    }
}
