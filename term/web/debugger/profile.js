/** Paints how often each statement has been carried out, in the margin of its source. */
import { button, on } from '../dom.js';

const COUNTS = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** @typedef {{source: import('./adapter.js').Source, line: number, count: number}} Count */

export class Profile {
    element = button('Profile', () => this.#toggle(), { 'aria-pressed': 'false', class: 'quiet',
        title: 'Count how often each statement runs, from here on' });
    #on = false;
    /** The titles that have paint on them. @type {string[]} */
    #painted = [];
    #debug;

    /** @param {import('./debugger.js').Shared} debug */
    constructor(debug) {
        const { objet } = this.#debug = debug;
        objet.showLaterWith(() => this.#fetch({}));
        on(objet, 'coupling', () => this.#show(false, []));
    }

    #toggle() {
        const { shell } = this.#debug.page;
        return shell.attempt('There is no profile', async () => {
            await this.#fetch({ on: !this.#on });
            if (this.#on)
                shell.notify('From here on, the margin shows how often each statement runs.');
        });
    }

    /** @param {{on?: boolean}} change */
    async #fetch(change) {
        const { on: isOn, lines } = await this.#debug.objet.adapter.ask('espion/profile', change);
        await this.#show(isOn, isOn ? lines : []);
    }

    /** A statement that lies in several pieces has a count for each.
     * @param {boolean} isOn @param {Count[]} counts */
    async #show(isOn, counts) {
        const { editor, sources } = this.#debug;
        this.#on = isOn;
        this.element.setAttribute('aria-pressed', String(isOn));
        /** @type {Map<string, Map<number, number>>} */
        const texts = new Map(this.#painted.map((title) => [title, new Map()]));
        let most = 0;
        for (const { source, line, count } of counts) {
            const { title, lines } = await sources.open(source);
            const sums = texts.get(title) ?? new Map();
            const sum = (sums.get(lines.now(line)) ?? 0) + count;
            texts.set(title, sums.set(lines.now(line), sum));
            most = Math.max(most, sum);
        }
        for (const [title, sums] of texts) {
            editor.paint(title, new Map([...sums].map(([line, sum]) =>
                [line, { share: sum / most, label: COUNTS.format(sum) }])));
        }
        this.#painted = [...texts].flatMap(([title, sums]) => sums.size > 0 ? [title] : []);
    }
}
