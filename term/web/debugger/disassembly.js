/** The instructions around an address, as a text of the editor. */

export const DISASSEMBLY = 'Instructions';

const BEFORE = 24;
const COUNT = 96;
const MARGIN = 6; // rows that must follow an instruction, or else the text is fetched around it

/** @typedef {{address: string, written?: string, instructionBytes?: string, symbol?: string,
 *             instruction: string}} Row */

/** The address in a memory reference, without its .A or .V. @param {string} reference */
function addressOf(reference) {
    return reference.split('.')[0];
}

export class Disassembly {
    /** @type {Row[]} */
    #rows = [];
    /** What follows the address in a reference to any of the rows. */
    #space = '';
    #adapter;
    #editor;

    /** @param {import('./adapter.js').Adapter} adapter
     * @param {import('../workbench/editor.js').Editor} editor */
    constructor(adapter, editor) {
        this.#adapter = adapter;
        this.#editor = editor;
    }

    forget() {
        this.#rows = [];
        this.#editor.close(DISASSEMBLY);
    }

    /** Zero if it is not in the text. @param {string} reference */
    lineOf(reference) {
        return this.#rows.findIndex(({ address }) => address === addressOf(reference)) + 1;
    }

    /** @param {number} line */
    referenceAt(line) {
        return this.#rows[line - 1] && this.#rows[line - 1].address + this.#space;
    }

    /**
     * Reads the code again, as it may have changed. The text stays put if it has the instruction.
     * @param {string} reference
     */
    async fetch(reference) {
        const line = this.lineOf(reference);
        const stays = line > 0 && line < this.#rows.length - MARGIN;
        this.#space = reference.slice(addressOf(reference).length);
        /** @type {{instructions: Row[]}} */
        const { instructions } = await this.#adapter.ask('disassemble', {
            memoryReference: reference,
            instructionOffset: stays ? 1 - line : -BEFORE,
            instructionCount: COUNT,
        });
        this.#rows = instructions.filter(({ written }) => written);
        const width = Math.max(...this.#rows.map((row) => row.instructionBytes?.length ?? 0));
        const text = this.#rows.map(({ written, instructionBytes = '', symbol = '', ...row }) =>
            `${written}  ${instructionBytes.padEnd(width)}  ${symbol.padEnd(8)} ${row.instruction}`)
            .join('\n');
        if (text !== this.#editor.text(DISASSEMBLY))
            this.#editor.open(DISASSEMBLY, text, { readOnly: true, assembler: false, code: true });
    }
}
