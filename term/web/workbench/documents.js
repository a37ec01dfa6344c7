/**
 * The files that are open in the editor, and how each stands to the disk. Text that is not saved is
 * kept in the browser under its user's name, as a draft.
 */
import { emit, on } from '../dom.js';
import { isRefusal } from '../requests.js';
import { OWN, isAssembler } from './lab.js';

/**
 * @typedef {object} Document
 * @property {string} mode of the disk that it was read from
 * @property {string} version of the user's own file that a save may replace, or 'NONE'
 * @property {string | null} saved the text as the disk has it; null if that is not known
 * @property {boolean} fixed it cannot be edited
 */

const BINARY = 'This file is not text. Download gives it as it is.\n';

/** It emits 'changed' when `isUnsaved` may answer otherwise, and 'unkept' for a lost draft. */
export class Documents extends EventTarget {
    /** @type {Map<string, Document>} */
    #open = new Map();
    /** @type {import('../storage.js').Store | null} */
    #drafts = null;
    /** The titles whose drafts this page has read or written. Another tab may have made others. */
    #known = new Set();
    #editor;
    #lab;

    /** @param {import('./editor.js').Editor} editor @param {import('./lab.js').Lab} lab */
    constructor(editor, lab) {
        super();
        this.#editor = editor;
        this.#lab = lab;
        on(editor, 'change', () => this.#changed());
    }

    /** Opens a user's drafts. @param {import('../storage.js').Store} drafts */
    begin(drafts) {
        for (const [title, { text, version }] of Object.entries(drafts.get() ?? {}))
            this.#hold(title, String(text), { mode: OWN, version, saved: null, fixed: false });
        this.#drafts = drafts;
        this.#changed();
    }

    /** Empties the editor. The drafts stay for the user's return; a guest never returns. */
    end() {
        if (this.#drafts?.kind === 'sessionStorage')
            this.#drafts.set(null);
        this.#drafts = null;
        this.#open.clear();
        this.#known.clear();
        this.#editor.titles().forEach((title) => this.#editor.close(title));
    }

    /** @param {string} title */
    get(title) {
        return this.#open.get(title);
    }

    /** @param {string} title */
    isUnsaved(title) {
        const document = this.#open.get(title);
        return Boolean(document && !document.fixed && this.#editor.text(title) !== document.saved);
    }

    unsaved() {
        return [...this.#open.keys()].filter((title) => this.isUnsaved(title));
    }

    #changed() {
        const others = Object.entries(this.#drafts?.get() ?? {})
            .filter(([title]) => !this.#known.has(title));
        const drafts = [...others, ...this.unsaved().map((title) => [title,
            { text: this.#editor.text(title), version: this.#open.get(title)?.version }])];
        if (this.#drafts?.set(drafts.length ? Object.fromEntries(drafts) : null) === false)
            emit(this, 'unkept');
        emit(this, 'changed');
    }

    /** @param {string} title @param {string} text @param {Document} document */
    #hold(title, text, document) {
        this.#open.set(title, document);
        this.#known.add(title);
        this.#editor.open(title, text,
            { readOnly: document.fixed, assembler: isAssembler(title) });
    }

    /** A text that is not yet on the disk. @param {string} title @param {string} text */
    create(title, text) {
        this.#hold(title, text, { mode: OWN, version: 'NONE', saved: null, fixed: false });
        this.#changed();
    }

    /**
     * Brings a file into the editor, or up to date there. Unsaved text is left as it is. A title
     * that ends in a mode names a file that another of its name hides, which cannot be edited.
     * @param {string} title
     * @returns {Promise<boolean>} false if there is no such file
     */
    async load(title) {
        if (this.isUnsaved(title))
            return true;
        const [name, type, mode] = title.split(' ');
        const file = await this.#lab.read(`${name} ${type}`, mode).catch((error) => {
            if (!isRefusal(error, 'ABSENT'))
                throw error;
        });
        const old = this.#open.get(title);
        if (this.isUnsaved(title))
            return true;
        if (!file && old)
            this.close(title);
        if (!file)
            return false;
        const version = file.mode === OWN ? file.version : 'NONE';
        const text = file.binary ? BINARY : file.text;
        if (!old || (old.saved !== text && (version !== old.version || version === 'NONE'))) {
            this.#hold(title, text,
                { mode: file.mode, version, saved: text, fixed: file.binary || Boolean(mode) });
        } else {
            Object.assign(old, { mode: file.mode, version });
        }
        emit(this, 'changed');
        return true;
    }

    /** Forgets any changes. @param {string} title */
    close(title) {
        this.#open.delete(title);
        this.#editor.close(title);
        this.#changed();
    }

    /**
     * Writes the file on the user's own disk.
     * @param {string} title
     * @param {boolean} [force] even over a version that the editor has not seen
     */
    async save(title, force = false) {
        const document = this.#open.get(title);
        if (!document)
            return;
        const text = this.#editor.text(title);
        const version = await this.#lab.write(title, force ? 'ANY' : document.version, text);
        Object.assign(document, { mode: OWN, version, saved: text });
        this.#changed();
    }
}
