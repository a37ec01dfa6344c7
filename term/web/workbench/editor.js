/**
 * The editor. It holds any number of texts, each under a title such as 'SUM ASSEMBLE', and shows
 * one. Lines count from 1. Marks move with their lines, and may be set on a text that is hidden.
 *
 * It emits 'shown', 'cursor', 'change' with a title, and 'breakpoints' with a title when the user
 * has changed those.
 */
import { element, emit } from '../dom.js';
import { useAssemblerKeys } from './mode.js';

/** @typedef {import('./messages.js').Problem} Problem */

/** `code` takes breakpoints.
 * @typedef {{readOnly?: boolean, assembler?: boolean, code?: boolean}} Options */

/**
 * Follows the lines of a text through the edits that come after it was made.
 * @typedef {object} LineTracker
 * @property {(line: number) => number} now where a line of that time is; 0 if it is deleted
 * @property {(line: number) => number} before where a line was; for a new one, where the next was
 */

const BREAKPOINTS = 'breakpoints';
const PROFILE = 'profile';
const NUMBERS = 'CodeMirror-linenumbers';

/** One text, and the functions that take each kind of its marks away. */
class Sheet {
    /** @type {Map<string, (() => unknown)[]>} */
    #marks = new Map();
    /** @type {Set<CodeMirror.LineHandle>} */
    breakpoints = new Set();
    painted = false;

    /** @param {CodeMirror.Doc} doc @param {Required<Options>} options */
    constructor(doc, { readOnly, assembler, code }) {
        // CodeMirror's types give only an editor the calls for marks, which a text has too.
        this.doc = /** @type {CodeMirror.Doc & CodeMirror.Editor} */ (doc);
        this.readOnly = readOnly;
        this.cards = assembler;
        this.code = code;
    }

    /** Replaces all marks of a kind. @param {string} kind @param {() => (() => unknown)[]} make */
    mark(kind, make) {
        this.#marks.get(kind)?.forEach((remove) => remove());
        this.#marks.set(kind, make());
    }

    /** Null past the end. @param {number} line @returns {CodeMirror.LineHandle | null} */
    handle(line) {
        return this.doc.getLineHandle(line - 1) ?? null;
    }

    /** @param {CodeMirror.LineHandle} handle @param {string} name */
    tint(handle, name) {
        this.doc.addLineClass(handle, 'wrap', name);
        return () => this.doc.removeLineClass(handle, 'wrap', name);
    }

    /** @param {CodeMirror.LineHandle} handle @param {string} gutter @param {HTMLElement} marker */
    flag(handle, gutter, marker) {
        this.doc.setGutterMarker(handle, gutter, marker);
        return () => this.doc.setGutterMarker(handle, gutter, null);
    }

    /**
     * Underlines the words, and puts the message under the line until that is edited.
     * @param {Problem} problem
     */
    complain({ line, column, length, severity, message }) {
        const handle = this.handle(line);
        if (!handle)
            return [];
        const widget = this.doc.addLineWidget(handle,
            element('div', { class: `problem ${severity}` }, message));
        const words = this.doc.markText({ line: line - 1, ch: column - 1 },
            { line: line - 1, ch: column - 1 + length }, { className: `blamed ${severity}` });
        const removals = [() => widget.clear(), () => words.clear()];
        CodeMirror.on(handle, 'change', () => removals.forEach((remove) => remove()));
        return removals;
    }
}

export class Editor extends EventTarget {
    /** Of the text that shows, or ''. */
    title = '';
    /** @type {Map<string, Sheet>} */
    #sheets = new Map();
    /** @type {CodeMirror.Editor} */
    #view;

    /** @param {HTMLElement} parent */
    constructor(parent) {
        super();
        const view = this.#view = CodeMirror(parent, {
            lineNumbers: true,
            gutters: [BREAKPOINTS, NUMBERS],
            readOnly: true,
            dragDrop: false,
            screenReaderLabel: 'Source. Tab goes to the next field; Escape and then Tab leaves',
        });
        view.getScrollerElement().tabIndex = 0; // for scrolling without moving the cursor
        useAssemblerKeys(view);
        view.on('gutterClick', (_, line) => this.toggleBreakpoint(line + 1));
        view.on('cursorActivity', () => emit(this, 'cursor'));
        new ResizeObserver(() => view.refresh()).observe(parent);
    }

    /**
     * Holds a text, in place of any other of that title. Its breakpoints stay on their lines.
     * @param {string} title
     * @param {string} text
     * @param {Options} [options]
     */
    open(title, text, { readOnly = false, assembler = true, code = assembler } = {}) {
        const [breakpoints, cursor] = [this.breakpoints(title), this.cursor];
        const doc = CodeMirror.Doc(text, assembler ? 'assembler' : 'null');
        CodeMirror.on(doc, 'change', () => emit(this, 'change', title));
        this.#sheets.set(title, new Sheet(doc, { readOnly, assembler, code }));
        this.setBreakpoints(title, breakpoints);
        if (title === this.title)
            this.show(title, cursor.line);
    }

    /** @param {string} title */
    has(title) {
        return this.#sheets.has(title);
    }

    titles() {
        return [...this.#sheets.keys()];
    }

    /** @param {string} title */
    close(title) {
        this.#sheets.delete(title);
        if (title === this.title)
            this.show('');
    }

    /** @param {string} title */
    text(title) {
        return this.#sheets.get(title)?.doc.getValue() ?? '';
    }

    /** Given a line, puts the cursor there. @param {string} title @param {number} [line] */
    show(title, line = 0, column = 1) {
        const view = this.#view;
        const sheet = this.#sheets.get(title);
        this.title = sheet ? title : '';
        if (view.getDoc() !== sheet?.doc)
            view.swapDoc(sheet?.doc ?? CodeMirror.Doc(''));
        view.setOption('readOnly', sheet?.readOnly ?? true);
        view.getWrapperElement().classList.toggle('cards', Boolean(sheet?.cards));
        this.#showGutters();
        if (line)
            this.#moveCursor(line, column);
        emit(this, 'shown');
    }

    /** A line that is out of sight comes to the middle; another keeps a little room around it.
     * @param {number} line @param {number} column */
    #moveCursor(line, column) {
        const view = this.#view;
        view.setCursor(line - 1, column - 1, { scroll: false });
        const { top, clientHeight } = view.getScrollInfo();
        const at = view.cursorCoords(true, 'local').top - top;
        view.scrollIntoView(null, at < 0 || at > clientHeight ? 0.45 * clientHeight
            : Math.min(2 * view.defaultTextHeight(), clientHeight / 3));
    }

    focus() {
        this.#view.focus();
    }

    /** Its line and column, from 1, and the text of that line. */
    get cursor() {
        const { line, ch } = this.#view.getCursor();
        return { line: line + 1, column: ch + 1, text: this.#view.getLine(line) };
    }

    /** @param {string} title @returns {LineTracker} */
    trackLines(title) {
        const sheet = this.#sheets.get(title);
        /** @type {CodeMirror.LineHandle[]} */
        const handles = [];
        sheet?.doc.eachLine((handle) => { handles.push(handle); });
        /** @param {number} line */
        const now = (line) => sheet && sheet === this.#sheets.get(title) && handles[line - 1]
            ? (sheet.doc.getLineNumber(handles[line - 1]) ?? -1) + 1 : line;
        /** @param {number} line */
        const before = (line) => handles.findIndex((_, at) => now(at + 1) >= line) + 1 || line;
        return { now, before };
    }

    /** In order. @param {string} title */
    breakpoints(title) {
        const sheet = this.#sheets.get(title);
        return [...sheet?.breakpoints ?? []]
            .map((handle) => (sheet?.doc.getLineNumber(handle) ?? -1) + 1)
            .filter(Boolean).sort((a, b) => a - b);
    }

    /**
     * @param {string} title
     * @param {number[]} lines
     * @param {number[]} [idle] those of them that cannot stop the program, which are drawn hollow
     */
    setBreakpoints(title, lines, idle = []) {
        const sheet = this.#sheets.get(title);
        sheet?.breakpoints.clear();
        sheet?.mark(BREAKPOINTS, () => lines.flatMap((line) => {
            const handle = sheet.handle(line);
            const dot = element('span', { class: `breakpoint${idle.includes(line) ? ' idle' : ''}`,
                role: 'img', 'aria-label': `Breakpoint at line ${line}` });
            return handle && sheet.breakpoints.add(handle)
                ? [sheet.flag(handle, BREAKPOINTS, dot)] : [];
        }));
    }

    /** @param {number} line */
    toggleBreakpoint(line) {
        const lines = new Set(this.breakpoints(this.title));
        if (!this.#sheets.get(this.title)?.code)
            return;
        if (!lines.delete(line))
            lines.add(line);
        this.setBreakpoints(this.title, [...lines]);
        emit(this, 'breakpoints', this.title);
    }

    /**
     * Shows where the machine stands, and scrolls there. With no title, takes the mark away.
     * @param {string} [title]
     * @param {number} [line]
     * @param {'stop' | 'fault' | 'caller'} [kind]
     */
    markCurrent(title = '', line = 0, kind = 'stop') {
        if (this.has(title) && title !== this.title)
            this.show(title);
        this.#view.operation(() => { // so that it is laid out once
            for (const [other, sheet] of this.#sheets) {
                const handle = other === title && sheet.handle(line);
                sheet.mark('current', () => handle ? [sheet.tint(handle, `current-${kind}`)] : []);
            }
            if (this.has(title) && line)
                this.#moveCursor(line, 1);
        });
    }

    /**
     * Paints a profile in the margin; an empty map takes it away.
     * @param {string} title
     * @param {Map<number, {share: number, label: string}>} lines a share of 1 is the longest bar
     */
    paint(title, lines) {
        const sheet = this.#sheets.get(title);
        if (!sheet)
            return;
        sheet.painted = lines.size > 0;
        this.#showGutters();
        this.#view.operation(() => sheet.mark(PROFILE, () => [...lines].flatMap(([line, heat]) => {
            const handle = sheet.handle(line);
            const bar = element('span', { class: 'heat' }, heat.label);
            bar.style.setProperty('--share', `${100 * heat.share}%`);
            return handle ? [sheet.flag(handle, PROFILE, bar)] : [];
        })));
    }

    #showGutters() {
        const painted = this.#sheets.get(this.title)?.painted;
        const gutters = [BREAKPOINTS, NUMBERS, ...painted ? [PROFILE] : []];
        if (gutters.length !== this.#view.getOption('gutters')?.length)
            this.#view.setOption('gutters', gutters);
    }

    /** Replaces the messages in every text. @param {Problem[]} problems */
    markProblems(problems) {
        for (const [title, sheet] of this.#sheets) {
            sheet.mark('problems', () => problems.filter((problem) => problem.title === title)
                .flatMap((problem) => sheet.complain(problem)));
        }
    }
}
