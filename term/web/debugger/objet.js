/**
 * The machine that SPY is coupled to: whether there is one, where it stands, and how to move it.
 *
 * The page attaches when it first sees a coupling outside the terminal's tab, and then follows each
 * that its user makes. A user who keeps to the terminal has SPY exactly as over telnet.
 */
import { emit, on } from '../dom.js';
import { Adapter, passOver } from './adapter.js';

const THREAD = 1;

/** What is slow to fetch would hold up the next step, and so waits for a rest of this long. */
const REST = 80; // milliseconds

/**
 * What a part of the pane is told when it is to look at the machine again.
 * @typedef {object} Look
 * @property {import('./adapter.js').Stop} stop
 * @property {boolean} moved since the last look
 */

/** It emits 'coupling' when that changes, and 'motion' when `stop` or `seeking` does. */
export class Objet extends EventTarget {
    /** @type {{user: string, title: string, own: boolean} | null} */
    coupling = null;
    /** Null while the machine runs. @type {import('./adapter.js').Stop | null} */
    stop = null;
    /** Steps are of instructions, and not of statements. */
    byInstruction = false;
    /** @type {((look: Look) => Promise<unknown>)[]} */
    #parts = [];
    /** @type {(() => Promise<unknown>)[]} */
    #slowParts = [];
    #restTimer = 0;
    #attached = false;
    /** The look that is yet to begin. */
    #due = { wanted: false, moved: false };
    /** @type {Promise<void> | null} */
    #looking = null;
    /** Where the timeline's thumb has been put since the last seek.
     * @type {{position: number, dragging: boolean} | null} */
    #goal = null;
    #seeking = false;

    /** @param {import('../main.js').Page} page */
    constructor({ line, machine }) {
        super();
        const adapter = this.adapter = new Adapter(line);
        on(machine, 'status', () => machine.status.coupled && this.#attach().catch(passOver));
        const detach = () => {
            this.#attached = false;
            this.#couple(null);
        };
        on(line, 'user', detach);
        on(adapter, 'terminated', detach);
        on(adapter, 'espion/coupling', (body) => this.#couple(body.coupled ? body : null));
        on(adapter, 'continued', () => this.#setStop(null));
        on(adapter, 'invalidated', () => this.look());
        on(adapter, 'stopped', (stop) => {
            this.#setStop(stop);
            this.look(true);
        });
    }

    async #attach() {
        if (this.#attached)
            return;
        this.#attached = true;
        await Promise.all([this.adapter.ask('initialize', { adapterID: 'espion' }),
            this.adapter.ask('attach', { follow: true }), this.adapter.ask('configurationDone')]);
    }

    /** @param {Objet['coupling']} coupling */
    #couple(coupling) {
        if (this.coupling) { // one may follow another with no word between them
            this.coupling = this.stop = this.#goal = null;
            emit(this, 'coupling');
        }
        this.coupling = coupling;
        if (coupling)
            emit(this, 'coupling');
        this.#setStop(null);
    }

    /** @param {Objet['stop']} stop */
    #setStop(stop) {
        this.stop = stop;
        emit(this, 'motion');
    }

    /** Has a part look whenever the machine may have changed.
     * @param {(look: Look) => Promise<unknown>} part */
    showWith(part) {
        this.#parts.push(part);
    }

    /** The same, for a part that can wait until the machine has been left alone for a moment.
     * @param {() => Promise<unknown>} part */
    showLaterWith(part) {
        this.#slowParts.push(part);
    }

    /** All parts look at once. Calls that come meanwhile make one more look. */
    look(moved = false) {
        this.#due = { wanted: true, moved: moved || this.#due.moved };
        this.#looking ??= this.#lookWhileDue().finally(() => { this.#looking = null; });
        return this.#looking;
    }

    async #lookWhileDue() {
        while (this.#due.wanted && this.stop) {
            const look = { stop: this.stop, moved: this.#due.moved };
            this.#due = { wanted: false, moved: false };
            await Promise.all(this.#parts.map((part) => part(look).catch(passOver)));
        }
        clearTimeout(this.#restTimer);
        this.#restTimer = window.setTimeout(() => this.stop && !this.#seeking &&
            this.#slowParts.forEach((part) => part().catch(passOver)), REST);
    }

    /**
     * Sends a request that may move the machine, and gives its response.
     * @param {string} command
     * @param {object} [operands]
     */
    async move(command, operands = {}) {
        const before = this.stop;
        this.#setStop(null);
        try {
            return await this.adapter.ask(command, { threadId: THREAD,
                granularity: this.byInstruction ? 'instruction' : 'line', ...operands });
        } catch (error) {
            if (this.coupling && !this.stop)
                this.#setStop(before);
            throw error;
        }
    }

    pause() {
        return this.adapter.ask('pause', { threadId: THREAD });
    }

    /** Pauses the machine if it runs. */
    async rest() {
        if (!this.stop)
            await this.pause();
        await this.#halt();
    }

    async #halt() {
        while (this.coupling && !this.stop)
            await new Promise((heard) => this.addEventListener('motion', heard, { once: true }));
    }

    /** True from the first `seek` until the machine is where the last one asked. */
    get seeking() {
        return this.#seeking;
    }

    /**
     * Goes to a position of the history. Each is shown before the next is sought, and those that
     * come meanwhile are passed over but for the last.
     * @param {number} position
     * @param {boolean} [dragging] more are to come
     */
    async seek(position, dragging = false) {
        this.#goal = { position, dragging };
        if (this.#seeking)
            return;
        this.#seeking = true;
        try {
            for (let goal; (goal = this.#goal) && this.stop;) {
                this.#goal = null;
                await this.move('espion/seek', goal);
                await this.#halt();
                await this.#looking;
            }
        } finally {
            this.#seeking = false;
            emit(this, 'motion');
        }
    }
}
