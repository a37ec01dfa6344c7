/** The chain of calls, and the mark in the editor of where the chosen one stands. */
import { Roving, button, element, on } from '../dom.js';
import { DISASSEMBLY } from './disassembly.js';
import { section } from './section.js';

/** @typedef {import('./adapter.js').Frame} Frame */

const MOST_FRAMES = 50;

export class Calls {
    #list = element('div', { class: 'rows' });
    #roving = new Roving(this.#list);
    element = section('Calls', true, this.#list);
    /** The user wants instructions, even where there is source. */
    wantsInstructions = false;
    /** The frame whose variables show. */
    chosen = 1;
    /** @type {Frame[]} */
    #frames = [];
    #debug;
    #breakpoints;

    /** @param {import('./debugger.js').Shared} debug
     * @param {import('./breakpoints.js').Breakpoints} breakpoints */
    constructor(debug, breakpoints) {
        const { objet, editor } = this.#debug = debug;
        this.#breakpoints = breakpoints;
        objet.showWith((look) => this.#showPlace(look));
        objet.showLaterWith(() => this.#showChain());
        on(objet.adapter, 'stopped', () => { this.chosen = 1; });
        on(objet.adapter, 'continued', () => editor.markCurrent());
        on(objet, 'coupling', () => {
            this.wantsInstructions = false;
            this.#draw([]);
            editor.markCurrent();
        });
    }

    /** More than one may take a study of the history.
     * @param {number} levels @returns {Promise<Frame[]>} */
    async #fetch(levels) {
        return (await this.#debug.objet.adapter.ask('stackTrace', { threadId: 1, levels }))
            .stackFrames;
    }

    /** @param {import('./objet.js').Look} look */
    async #showPlace({ stop, moved }) {
        const { editor } = this.#debug;
        if (!moved) {
            if (editor.title === DISASSEMBLY)
                await this.showChosen();
            return;
        }
        const [top] = await this.#fetch(1);
        const hadSource = this.#frames[0]?.source && editor.title !== DISASSEMBLY;
        this.#frames = [top];
        if (stop.reason === 'end' && !top.source && hadSource)
            editor.markCurrent(); // a program has returned, to code that is none of the user's
        else
            await this.showChosen();
    }

    async #showChain() {
        const { objet } = this.#debug;
        const { stop } = objet;
        const frames = await this.#fetch(MOST_FRAMES);
        if (objet.stop === stop)
            this.#draw(frames);
    }

    async showChosen() {
        const frame = this.#frames[this.chosen - 1];
        const failed = this.#debug.objet.stop?.reason === 'exception';
        if (frame)
            await this.#mark(frame, this.chosen > 1 ? 'caller' : failed ? 'fault' : 'stop');
    }

    /** @param {Frame} frame @param {'stop' | 'fault' | 'caller'} kind */
    async #mark({ source, line, instructionPointerReference: reference }, kind) {
        const { disassembly, editor, objet, sources } = this.#debug;
        const { coupling } = objet;
        const shown = source && !this.wantsInstructions ? await sources.open(source) : null;
        if (!shown)
            await disassembly.fetch(reference);
        if (objet.coupling !== coupling)
            return;
        objet.byInstruction = !shown;
        const title = shown?.title ?? DISASSEMBLY;
        if (title !== shown?.name)
            this.#breakpoints.draw(title);
        editor.markCurrent(title, shown?.lines.now(line) ?? disassembly.lineOf(reference), kind);
    }

    /** @param {Frame[]} frames */
    #draw(frames) {
        this.#frames = frames;
        this.#roving.replace(...frames.map(({ id, name, source, line, written }) => {
            const row = button(null, () => this.#choose(id),
                { 'aria-current': id === this.chosen && 'true' });
            row.append(element('span', { class: 'name' }, name), element('span',
                { class: 'meaning' }, source ? `${source.name}:${line}  ${written}` : written));
            return row;
        }));
    }

    /** @param {number} id */
    #choose(id) {
        const { objet, page } = this.#debug;
        if (id > this.#frames.length) // the list is of an earlier stop
            return undefined;
        this.chosen = id;
        this.#draw(this.#frames);
        objet.look();
        return page.shell.attempt('That call cannot be shown', () => this.showChosen());
    }
}
