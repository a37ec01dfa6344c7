/** The front panel of a System/360 model 67: a visitor's first sight, and a user's own tab. */
import { button, byId, element, on } from '../dom.js';
import { Roller, Switches } from './controls.js';
import { OwnMachine, Showpiece } from './sources.js';

const ROWS = ['PSW 0–31', 'PSW 32–63', 'Instruction', 'Register 1', 'Register 2', 'Register 3'];
const STATES = ['SYSTEM', 'MANUAL', 'WAIT', 'TEST', 'LOAD'];

/** Each key and its colour. */
const KEYS = { 'START': 'green', 'STOP': 'red', 'STEP': 'white', 'BACK': 'white',
    'PSW RESTART': 'blue', 'SYSTEM RESET': 'blue', 'SET IC': 'blue', 'STORE': 'white',
    'DISPLAY': 'white', 'INTERRUPT': 'red', 'LOAD': 'blue' };

class Panel {
    #title = element('span');
    #caption = element('figcaption', { class: 'faint' });
    #rollers = ROWS.map((word, index) => new Roller(index + 1, word));
    #states = STATES.map((name) => element('span', { role: 'img' }, element('i'), name));
    #data = new Switches('Data', '00000000', true);
    #address = new Switches('Address', '000000', true);
    #unit = new Switches('Load unit', '00C', false);
    #switches = element('div', { class: 'banks' },
        this.#data.element, this.#address.element, this.#unit.element);
    /** @type {Showpiece | OwnMachine | null} */
    #source = null;
    #keys;
    #shell;

    /** @param {import('../shell.js').Shell} shell @param {(Showpiece | OwnMachine)[]} sources */
    constructor(shell, sources) {
        this.#shell = shell;
        this.#keys = Object.entries(KEYS).map(
            ([name, colour]) => button(name, () => this.#press(name), { class: colour }));
        this.element = element('figure', { id: 'front' },
            element('div', { class: 'plate', role: 'group', 'aria-label': 'Front panel' },
                element('div', { class: 'masthead' }, this.#title,
                    element('div', { class: 'states' }, ...this.#states)),
                ...this.#rollers.map((roller) => roller.element), this.#switches,
                element('div', { class: 'keys' }, ...this.#keys)),
            this.#caption);
        for (const source of sources)
            on(source, 'sight', (sight) => this.#show(sight));
    }

    /** @param {Showpiece | OwnMachine} source @param {boolean} watched */
    wire(source, watched) {
        if (source !== this.#source) {
            this.#source?.watch(false);
            this.#source = source;
            this.#caption.textContent = source.caption;
            this.#switches.hidden = !source.keys.STORE;
            for (const key of this.#keys)
                key.hidden = !source.keys[key.textContent ?? ''];
            this.#show(null);
        }
        source.watch(watched);
    }

    /** @param {string} name */
    #press(name) {
        if (name === 'STORE' || name === 'DISPLAY')
            this.#rollers.at(-1)?.turnTo('Storage');
        return this.#shell.attempt(`${name} did nothing`, () => this.#source?.keys[name](
            { unit: this.#unit.value, address: this.#address.value, data: this.#data.value }));
    }

    /** @param {import('./sources.js').Sight | null} sight */
    #show(sight) {
        this.#title.textContent = sight?.title ?? 'SYSTEM/360';
        this.#rollers.forEach((roller) => roller.show(sight));
        this.#states.forEach((state, index) => {
            const lit = sight?.lit.includes(STATES[index]) ?? false;
            state.firstElementChild?.classList.toggle('on', lit);
            state.setAttribute('aria-label', `${STATES[index]} is ${lit ? 'on' : 'off'}`);
        });
    }
}

/** @param {import('../main.js').Basics} page */
export function mountPanel(page) {
    const { accounts, shell } = page;
    const [showpiece, own] = [new Showpiece(page), new OwnMachine(page)];
    const panel = new Panel(shell, [showpiece, own]);
    const view = shell.addView('panel', 'Panel');
    const place = () => {
        const home = accounts.current ? view : byId('hero');
        if (panel.element.parentElement !== home)
            home.prepend(panel.element);
        shell.offer('panel', accounts.current !== null);
        panel.wire(accounts.current ? own : showpiece,
            !document.hidden && shell.current === (accounts.current ? 'panel' : 'welcome'));
    };
    on(shell, 'view', place);
    on(accounts, 'begin', place);
    on(accounts, 'end', place);
    on(document, 'visibilitychange', place);
    place();
}
