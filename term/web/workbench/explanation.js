/** Explains the statement under the cursor. Instructions and macros are asked of the service. */
import { element, on } from '../dom.js';
import { Refusal, isRefusal } from '../requests.js';
import { operationOf } from './columns.js';
import { isAssembler } from './lab.js';

/** What is in no table of opcodes: the operands, the name, and the rest. */
const STATEMENTS = new Map(Object.entries({
    CSECT: ['', 'control section', 'Begins or resumes a part of the program.'],
    DSECT: ['', 'dummy section', 'Describes a layout of storage, and reserves none.'],
    START: ['origin', 'start', 'Begins the first control section.'],
    END: ['entry', 'end', 'Ends the source, and may name where the program starts.'],
    USING: ['address,R', 'base register', 'Promises that R holds the address. It loads nothing.'],
    DROP: ['R', 'drop', 'Takes back a USING.'],
    DC: ["nTLm'value'", 'define constant',
        'n copies of type T and length m. C is text, X hexadecimal, F a word, H a halfword, ' +
        'P packed, A an address.'],
    DS: ['nTLm', 'define storage', 'Reserves n fields of type T and length m, with no value.'],
    EQU: ['value', 'equate', 'Gives the label a value, and takes no storage.'],
    ORG: ['address', 'origin', 'Moves the location counter; with no operand, to its highest.'],
    LTORG: ['', 'literal pool', "Places the literals so far, such as =F'1', here."],
    COPY: ['name', 'copy', 'Takes in the file name COPY.'],
    CCW: ['command,address,flags,count', 'channel command word', 'One step of a channel program.'],
    MACRO: ['', 'macro definition', 'The prototype follows, then the body, and MEND.'],
    XREAD: ['area,length', 'read a card', 'At the end of the input, the condition code is 1.'],
    XPRNT: ['area,length', 'print a line', 'Its first character spaces the paper: blank, 0 or 1.'],
    XPNCH: ['area,length', 'punch a card', ''],
    XDECI: ['R,address', 'decimal input',
        'Reads a number into R. Register 1 then points past it; condition code 3 means none.'],
    XDECO: ['R,area', 'decimal output', 'Writes R as 12 characters.'],
    XHEXI: ['R,address', 'hexadecimal input', 'Reads up to 8 digits into R.'],
    XHEXO: ['R,area', 'hexadecimal output', 'Writes R as 8 digits.'],
    XDUMP: ['area,length', 'dump', 'Prints that storage; with no operands, the registers.'],
}));

export class Explanation {
    element = element('p', { id: 'explanation' });
    /** @type {Map<string, string[]>} */
    #known = new Map();
    #operation = '';
    #asking = false;
    #lab;

    /** @param {import('./editor.js').Editor} editor @param {import('./lab.js').Lab} lab */
    constructor(editor, lab) {
        this.#lab = lab;
        const look = () => {
            const operation = isAssembler(editor.title) ? operationOf(editor.cursor.text) : '';
            this.#operation = /^[A-Z$#@][\w$#@]{0,15}$/.test(operation) ? operation : '';
            this.#show();
        };
        on(editor, 'cursor', look);
        on(editor, 'shown', look);
    }

    /** For when the machine may be of another model. */
    forget() {
        this.#known.clear();
    }

    #show() {
        const operation = this.#operation;
        const known = STATEMENTS.get(operation) ?? this.#known.get(operation);
        if (operation && !known)
            this.#ask(operation);
        const [operands, name, rest] = known ?? [];
        this.element.replaceChildren(...!name ? [] : [
            element('code', {}, `${operation} ${operands}`.trim()), ' ',
            element('strong', {}, name), ' ', element('span', { class: 'faint' }, rest)]);
    }

    /** @param {string} operation */
    async #ask(operation) {
        if (this.#asking)
            return;
        this.#asking = true;
        try {
            this.#known.set(operation, await this.#lab.explain(operation));
        } catch (error) {
            if (!(error instanceof Refusal))
                throw error;
            if (!isRefusal(error, 'ABSENT'))
                return;
            this.#known.set(operation, []);
        } finally {
            this.#asking = false;
        }
        this.#show();
    }
}
