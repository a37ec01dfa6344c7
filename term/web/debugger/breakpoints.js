/**
 * Keeps the editor's margin and SPY's stops alike. With no coupling the margin alone has them. With
 * one, the margin shows what SPY has, also what was set by typing.
 */
import { on } from '../dom.js';
import { sentenceOf } from '../shell.js';
import { passOver } from './adapter.js';
import { DISASSEMBLY } from './disassembly.js';

/**
 * @typedef {object} Point
 * @property {number} id
 * @property {boolean} verified
 * @property {string} group the name of its source, or DISASSEMBLY
 * @property {number} [line]
 * @property {string} [instructionReference]
 * @property {import('./adapter.js').Source} [source]
 * @property {string} [message]
 */

export class Breakpoints {
    /** @type {Map<number, Point>} */
    #points = new Map();
    /** The groups that the adapter has been given. */
    #given = new Set();
    #debug;

    /** @param {import('./debugger.js').Shared} debug */
    constructor(debug) {
        const { objet, editor, page } = this.#debug = debug;
        on(editor, 'breakpoints', (title) => objet.coupling &&
            page.shell.attempt('The breakpoint is not set', () => this.#give(title, true)));
        on(objet.adapter, 'breakpoint', ({ reason, breakpoint }) => this.#hear(reason, breakpoint));
        on(objet, 'coupling', () => objet.coupling ? this.#begin() : this.#end());
    }

    #begin() {
        const { editor, objet } = this.#debug;
        for (const title of objet.coupling?.own ? editor.titles() : []) {
            if (editor.breakpoints(title).length > 0)
                this.#give(title, false).catch(passOver);
        }
    }

    /** The lines may have moved before the next coupling, so the adapter is to forget them. */
    #end() {
        const { editor, objet } = this.#debug;
        for (const name of this.#given) {
            objet.adapter.ask('setBreakpoints', { source: { name }, breakpoints: [] })
                .catch(passOver);
        }
        this.#given.clear();
        this.#points.clear();
        for (const title of editor.titles())
            editor.setBreakpoints(title, editor.breakpoints(title));
    }

    /**
     * Gives the adapter the margin of one text.
     * @param {string} title
     * @param {boolean} tells why one fails
     */
    async #give(title, tells) {
        const { editor, objet, page, sources } = this.#debug;
        const lines = editor.breakpoints(title);
        const shown = sources.withTitle(title);
        const group = shown?.name ?? title;
        if (title !== DISASSEMBLY)
            this.#given.add(group);
        /** @type {{breakpoints: Point[]}} */
        const { breakpoints } = await (title === DISASSEMBLY ? this.#giveInstructions(lines)
            : objet.adapter.ask('setBreakpoints', { source: { name: group },
                breakpoints: lines.map((line) => ({ line: shown?.lines.before(line) ?? line })) }));
        const failed = breakpoints.find(({ id, verified }) => !verified && !this.#points.has(id));
        if (tells && failed?.message)
            page.shell.notify(sentenceOf(failed.message));
        for (const point of this.#points.values()) {
            if (point.group === group)
                this.#points.delete(point.id);
        }
        breakpoints.forEach((point) => this.#points.set(point.id, { ...point, group }));
        this.draw(title);
        this.draw(DISASSEMBLY);
    }

    /**
     * Those that are out of sight stay. One that a source has set is taken away there.
     * @param {number[]} lines
     */
    async #giveInstructions(lines) {
        const { disassembly, objet } = this.#debug;
        const kept = new Set(lines.map((line) => disassembly.referenceAt(line)));
        for (const point of [...this.#points.values()]) {
            const { group, instructionReference: at = '' } = point;
            const row = disassembly.lineOf(at);
            if (group === DISASSEMBLY && !row)
                kept.add(at);
            if (group !== DISASSEMBLY && row && !kept.delete(disassembly.referenceAt(row)))
                await this.#takeAway(point);
        }
        return objet.adapter.ask('setInstructionBreakpoints',
            { breakpoints: [...kept].filter(Boolean).map((at) => ({ instructionReference: at })) });
    }

    /** @param {Point} point */
    async #takeAway({ id, group, source = { name: group } }) {
        const { title } = await this.#debug.sources.open(source);
        this.#points.delete(id);
        this.draw(title);
        await this.#give(title, false);
    }

    /** @param {string} reason @param {Point} point */
    #hear(reason, point) {
        const group = this.#points.get(point.id)?.group ?? point.source?.name ?? DISASSEMBLY;
        if (!point.verified && reason !== 'removed') // as when the coupling ends
            return;
        if (reason === 'removed')
            this.#points.delete(point.id);
        else
            this.#points.set(point.id, { ...point, group });
        const title = this.#debug.sources.withName(group)?.title;
        if (title)
            this.draw(title);
        this.draw(DISASSEMBLY);
    }

    /** @param {string} title */
    draw(title) {
        const { disassembly, editor, sources } = this.#debug;
        const shown = sources.withTitle(title);
        /** @param {Point} point */
        const lineOf = ({ group, line = 0, instructionReference = '', source }) => {
            if (title === DISASSEMBLY)
                return disassembly.lineOf(instructionReference);
            const isHere = [group, source?.name].includes(shown?.name ?? title);
            return isHere ? shown?.lines.now(line) ?? line : 0;
        };
        const points = [...this.#points.values()].filter(lineOf);
        editor.setBreakpoints(title, points.map(lineOf),
            points.filter(({ verified }) => !verified).map(lineOf));
    }
}
