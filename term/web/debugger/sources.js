/** Which text of the editor stands for each of the program's sources, and its lines. */
import { passOver } from './adapter.js';

/** A file is taken for the source if so many of the statements are on their lines in it. */
const ALIKE = 0.8;

/**
 * @typedef {object} Shown
 * @property {string} name of the source
 * @property {string} title in the editor
 * @property {import('../workbench/editor.js').LineTracker} lines the user may edit meanwhile
 */

/** @param {string} assembled the statements that the symbols hold @param {string} text */
function isSameProgram(assembled, text) {
    const lines = text.split('\n');
    const operationOf = (line = '') => /^\S*\s+(\S*)/.exec(line)?.[1].toUpperCase();
    const same = assembled.split('\n').flatMap(
        (line, index) => line.trim() ? [operationOf(line) === operationOf(lines[index])] : []);
    return same.filter(Boolean).length >= ALIKE * same.length;
}

export class Sources {
    /** @type {Map<string, Promise<Shown>>} */
    #sought = new Map();
    /** @type {Map<string, Shown>} */
    #found = new Map();
    #objet;
    #workbench;

    /** @param {import('./objet.js').Objet} objet
     * @param {import('../workbench/workbench.js').Workbench} workbench */
    constructor(objet, workbench) {
        this.#objet = objet;
        this.#workbench = workbench;
    }

    /** Closes the texts that were opened for the debugger alone. */
    forget() {
        for (const { name, title } of this.#found.values()) {
            if (title !== name)
                this.#workbench.editor.close(title);
        }
        this.#sought = new Map();
        this.#found.clear();
    }

    /** @param {string} title */
    withTitle(title) {
        return [...this.#found.values()].find((shown) => shown.title === title);
    }

    /** @param {string} name */
    withName(name) {
        return this.#found.get(name);
    }

    /** Brings a source into the editor, and does not show it.
     * @param {import('./adapter.js').Source} source */
    open(source) {
        const sought = this.#sought.get(source.name) ?? this.#seek(source);
        this.#sought.set(source.name, sought);
        return sought;
    }

    /**
     * The user's file, if it is what was assembled; and otherwise what the symbols hold.
     * @param {import('./adapter.js').Source} source
     */
    async #seek({ name, sourceReference }) {
        const { editor } = this.#workbench;
        const sought = this.#sought;
        const [held, isFile] = await Promise.all([
            this.#objet.adapter.ask('source', { sourceReference }).catch(passOver),
            this.#objet.coupling?.own && this.#workbench.holdFile(name).catch(passOver)]);
        const content = held?.content ?? '';
        const title = isFile && isSameProgram(content, editor.text(name))
            ? name : `${name} (as assembled)`;
        if (title !== name && sought === this.#sought)
            editor.open(title, content, { readOnly: true });
        const shown = { name, title, lines: editor.trackLines(title) };
        if (sought === this.#sought)
            this.#found.set(name, shown);
        return shown;
    }
}
