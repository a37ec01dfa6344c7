/** The buttons and keys that move the machine, backwards on the left and forwards on the right. */
import { button, element, keysOf, on } from '../dom.js';

/** The label, the request, the keys, and what it does. */
const MOVES = [
    ['Run back', 'reverseContinue', 'Shift+F5', 'To the latest stop before this'],
    ['Step back', 'stepBack', 'Shift+F10', 'Undo one statement'],
    ['Step', 'stepIn', 'F11', 'One statement, into a call'],
    ['Over', 'next', 'F10', 'One statement, with all that it calls'],
    ['Out', 'stepOut', 'Shift+F11', 'Until this routine returns'],
    ['Go', 'continue', 'F5', 'To the next stop'],
];

/** A step that is over sooner does not make the buttons flicker. */
export const BRIEF = 150; // milliseconds

export class Controls {
    /** @type {Map<string, HTMLButtonElement>} by their keys */
    #buttons = new Map();
    #go;
    #timer = 0;
    #debug;

    /** @param {import('./debugger.js').Shared} debug */
    constructor(debug) {
        const { objet, page: { workbench } } = this.#debug = debug;
        for (const [label, command, keys, purpose] of MOVES) {
            this.#buttons.set(keys, button(label, () => this.#move(label, command),
                { class: command, title: `${purpose} (${keys})`, 'aria-keyshortcuts': keys }));
        }
        this.#go = [...this.#buttons.values()][MOVES.length - 1];
        this.element = element('div', { class: 'moves', role: 'group', 'aria-label': 'Move' },
            ...this.#buttons.values());
        on(objet, 'motion', () => {
            clearTimeout(this.#timer);
            if (objet.stop)
                this.#draw(false);
            else
                this.#timer = window.setTimeout(() => this.#draw(true), BRIEF);
        });
        document.addEventListener('keydown', (event) => {
            const chosen = this.#buttons.get(keysOf(event));
            if (chosen && objet.coupling && workbench.hasKeyboard) {
                event.preventDefault();
                chosen.click();
            }
        });
    }

    /** @param {boolean} running */
    #draw(running) {
        for (const made of this.#buttons.values())
            made.setAttribute('aria-disabled', String(running && made !== this.#go));
        this.#go.textContent = running ? 'Pause' : 'Go';
        this.#go.classList.toggle('pause', running);
    }

    /** @param {string} label @param {string} command */
    #move(label, command) {
        const { objet, page: { shell } } = this.#debug;
        if (command === 'continue' && this.#go.classList.contains('pause'))
            shell.attempt('It has not paused', () => objet.pause());
        else if (objet.stop && !objet.seeking)
            shell.attempt(`${label} is refused`, () => objet.move(command));
    }
}
