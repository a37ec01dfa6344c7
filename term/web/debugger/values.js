/** The program's named variables, and each set of registers. A click on one asks who stored it. */
import { Roving, button, element, on } from '../dom.js';
import { passOver } from './adapter.js';
import { Changes, section } from './section.js';

/**
 * @typedef {object} Variable
 * @property {string} name
 * @property {string} value
 * @property {string} evaluateName
 * @property {string} [type]
 * @property {string} [memoryReference]
 * @property {number} variablesReference not zero for an array
 */
/** @typedef {{name: string, variablesReference: number, presentationHint: string}} Scope */

const MOST_SHOWN = 200; // of one scope, or of one array
const USUALLY_OPEN = ['Variables', 'Registers'];
const SHORT = 8; // characters of a register that shares its row with another

/** One scope. */
class Group {
    #list = element('div', { class: 'rows' });
    #roving = new Roving(this.#list);
    /** The names of the arrays whose items show. */
    #unfolded = new Set();
    #changes;
    #objet;
    #blame;

    /**
     * @param {Scope} scope
     * @param {import('./objet.js').Objet} objet
     * @param {Changes} changes
     * @param {import('./blame.js').Blame} blame
     */
    constructor(scope, objet, changes, blame) {
        this.scope = scope;
        this.#objet = objet;
        this.#changes = changes;
        this.#blame = blame;
        this.element = section(scope.name, USUALLY_OPEN.includes(scope.name), this.#list);
        this.element.addEventListener('toggle', () => objet.look());
        this.#list.classList.toggle('registers', this.#isRegisters);
    }

    get #isRegisters() {
        return this.scope.presentationHint === 'registers';
    }

    /** @param {number} variablesReference @returns {Promise<Variable[]>} */
    async #fetch(variablesReference) {
        return (await this.#objet.adapter.ask('variables',
            { variablesReference, count: MOST_SHOWN })).variables;
    }

    async look() {
        if (!this.element.open)
            return;
        const variables = await this.#fetch(this.scope.variablesReference);
        const items = await Promise.all(variables.map(({ name, variablesReference }) =>
            this.#unfolded.has(name) ? this.#fetch(variablesReference) : []));
        const all = variables.flatMap((variable, index) => [variable,
            ...items[index].map((item) => ({ ...item, name: variable.name + item.name }))]);
        const note = variables.length === MOST_SHOWN ? 'For any other, type X and its name.'
            : variables.length === 0 ? 'This program has no named data.' : '';
        this.#roving.replace(...all.flatMap((variable) => this.#rowsOf(variable)),
            element('p', { class: 'faint' }, note));
    }

    /** @param {Variable} variable */
    #rowsOf(variable) {
        const { name, value, type = '' } = variable;
        const [shown, meaning = type] = this.#isRegisters ? value.split(/ \((.*)\)$/) : [value];
        const changed = this.#changes.note(name, value);
        const row = button(null, () => this.#blame.askOf(variable, this.#isRegisters), {
            class: [changed && 'changed', shown.length > SHORT && 'wide'].filter(Boolean).join(' '),
            title: `${value}\nWho stored it?` });
        row.append(element('span', { class: 'name' }, name), ' ',
            element('span', { class: 'value' }, shown), ' ',
            element('span', { class: 'meaning' }, meaning.replace(/^-?\d+, /, '')),
            changed ? element('span', { class: 'unseen' }, ', changed') : '');
        return variable.variablesReference ? [row, this.#folderFor(name)] : [row];
    }

    /** @param {string} name of an array */
    #folderFor(name) {
        const unfolded = this.#unfolded.has(name);
        return button(`${unfolded ? 'hide' : 'show'} each item of ${name}`, () => {
            if (!this.#unfolded.delete(name))
                this.#unfolded.add(name);
            this.#objet.look();
        }, { class: 'folder', 'aria-expanded': String(unfolded) });
    }
}

export class Values {
    /** Those that are usually open, and the rest, which go further down the column. */
    chief = element('div');
    lesser = element('div');
    /** @type {Map<string, Group>} */
    #groups = new Map();
    #changes = new Changes();
    #objet;
    #blame;

    /**
     * @param {import('./objet.js').Objet} objet
     * @param {import('./calls.js').Calls} calls
     * @param {import('./blame.js').Blame} blame
     */
    constructor(objet, calls, blame) {
        this.#objet = objet;
        this.#blame = blame;
        on(objet, 'coupling', () => {
            this.#changes.forget();
            this.#groups.clear();
            this.#arrange([]);
        });
        objet.showWith(({ moved }) => this.#look(moved, calls.chosen));
    }

    /** The scopes seldom change, so those of last time are read without waiting to hear that.
     * @param {boolean} moved @param {number} frameId */
    async #look(moved, frameId) {
        if (moved)
            this.#changes.turn();
        /** @type {[{scopes: Scope[]}, ...unknown[]]} */
        const [{ scopes }] = await Promise.all([this.#objet.adapter.ask('scopes', { frameId }),
            ...[...this.#groups.values()].map((group) => group.look().catch(passOver))]);
        const known = this.#groups;
        const fresh = scopes.filter(({ name, variablesReference }) =>
            known.get(name)?.scope.variablesReference !== variablesReference);
        this.#groups = new Map(scopes.map((scope) => [scope.name, Object.assign(
            known.get(scope.name) ?? new Group(scope, this.#objet, this.#changes, this.#blame),
            { scope })]));
        this.#arrange([...this.#groups.values()]);
        await Promise.all(fresh.map(({ name }) => this.#groups.get(name)?.look()));
    }

    /** Moving an element would take the focus from it. @param {Group[]} groups */
    #arrange(groups) {
        for (const parent of [this.chief, this.lesser]) {
            const wanted = groups.filter(({ scope }) =>
                USUALLY_OPEN.includes(scope.name) === (parent === this.chief));
            if (wanted.length !== parent.childElementCount)
                parent.replaceChildren(...wanted.map((group) => group.element));
        }
    }
}
