/** The machine's history as a slider, marked with its stops, interruptions and output. */
import { button, element, on, withCommas } from '../dom.js';

/** @typedef {{position: number, kind: string, text: string, count: number}} Mark */

const KINDS = ['stop', 'interruption', 'output'];

export class Timeline {
    #slider = element('input', { type: 'range', 'aria-label': 'Timeline', step: 1,
        title: 'Drag, or use the arrows. Page Up and Page Down go from mark to mark' });
    #lanes = element('div', { class: 'marks' });
    #where = element('span', { id: 'moment' });
    #record;
    #extent = { first: 0, present: 0, dropped: false };
    /** @type {Mark[]} */
    #marks = [];
    #drawn = '';
    /** The pointer has the thumb. */
    #held = false;
    #objet;
    #shell;

    /** @param {import('./debugger.js').Shared} debug */
    constructor({ objet, page: { machine, shell } }) {
        this.#objet = objet;
        this.#shell = shell;
        this.#record = button('Record from here', async () => {
            await shell.attempt('Nothing is recorded',
                () => objet.adapter.ask('evaluate', { context: 'repl', expression: 'RECORD ON' }));
            objet.look();
        }, { class: 'link', hidden: true });
        this.element = element('div', { id: 'timeline' },
            element('div', { class: 'track' }, this.#lanes, this.#slider),
            element('div', { class: 'legend' }, this.#where, this.#record,
                element('span', { class: 'spacer' }),
                ...KINDS.map((kind) => element('span', { class: 'faint' },
                    element('i', { class: kind }), kind))));
        this.#listen();
        on(objet, 'motion', () => this.#follow());
        on(objet, 'coupling', () => this.#take({ recording: true, marks: [], position: 0 }));
        on(machine, 'typed', () => objet.look()); // it may be RECORD
        objet.showLaterWith(async () => this.#take(await objet.adapter.ask('espion/timeline')));
    }

    #listen() {
        const slider = this.#slider;
        slider.addEventListener('pointerdown', () => { this.#held = true; });
        slider.addEventListener('input', () => {
            this.#say(slider.valueAsNumber);
            this.#seek(slider.valueAsNumber, this.#held);
        });
        const release = () => {
            if (this.#held)
                this.#seek(slider.valueAsNumber, this.#held = false);
        };
        window.addEventListener('pointerup', release);
        window.addEventListener('pointercancel', release);
        slider.addEventListener('keydown', (event) => {
            const here = slider.valueAsNumber;
            const { first, present } = this.#extent;
            const places = this.#marks.map(({ position }) => position);
            if (event.key === 'PageUp')
                this.#seek(places.findLast((position) => position < here) ?? first);
            else if (event.key === 'PageDown')
                this.#seek(places.find((position) => position > here) ?? present);
            else
                return;
            event.preventDefault();
        });
    }

    /** @param {number} position */
    #seek(position, dragging = false) {
        this.#shell.attempt('It cannot go there', () => this.#objet.seek(position, dragging));
    }

    /** @param {{recording: boolean, marks: Mark[], position: number, first?: number,
     *          present?: number, dropped?: boolean}} timeline */
    #take({ recording, marks, position, first = position, present = position, dropped = false }) {
        this.#extent = { first, present, dropped };
        this.#marks = marks;
        this.#record.hidden = recording;
        this.#slider.disabled = !recording;
        if (this.#objet.stop) // RECORD changes these, and brings no event
            Object.assign(this.#objet.stop, { first, present });
        this.#follow();
        const drawn = JSON.stringify([first, present, marks]);
        if (drawn !== this.#drawn)
            this.#lanes.replaceChildren(...marks.map((mark) => this.#tickFor(mark)));
        this.#drawn = drawn;
    }

    /** @param {Mark} mark */
    #tickFor({ position, kind, text, count }) {
        const { first, present } = this.#extent;
        const tick = element('i', { class: kind,
            title: text.trim() + (count > 1 ? `, and ${count - 1} more` : '') });
        tick.style.left = `${100 * (position - first) / (present - first || 1)}%`;
        tick.addEventListener('click', () => this.#seek(position));
        return tick;
    }

    /** Puts the thumb where the machine is, unless the user is moving it. */
    #follow() {
        const { stop, seeking } = this.#objet;
        if (!stop || seeking || this.#held)
            return;
        const { position, first = position, present = position } = stop;
        Object.assign(this.#extent, { first, present });
        Object.assign(this.#slider, { min: first, max: present, value: position });
        this.#say(position);
    }

    /** @param {number} position */
    #say(position) {
        const { first, present, dropped } = this.#extent;
        const done = `${withCommas(position - first)} of ${withCommas(present - first)}`;
        const text = this.#slider.disabled ? 'No history is kept.'
            : first === present ? 'Press Go or Step, and then drag this back.'
                : `${position < present ? 'In the past' : 'The present'}: ${done} instructions` +
                    (dropped ? ' that are still kept' : '');
        this.#where.textContent = text;
        this.#slider.setAttribute('aria-valuetext', text);
        this.element.classList.toggle('past', position < present);
        this.element.style.setProperty('--done',
            String((position - first) / (present - first || 1)));
    }
}
