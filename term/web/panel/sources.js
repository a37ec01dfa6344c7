/** What the panel can be wired to: the user's machine, or the showpiece for a visitor with none. */
import { insist } from '../dialog.js';
import { emit, on } from '../dom.js';
import { Refusal } from '../requests.js';

/**
 * @typedef {object} Sight
 * @property {number[]} words in the order of WORDS
 * @property {string} instruction the next, as a programmer writes it
 * @property {string} title of the model
 * @property {string[]} lit those of SYSTEM, MANUAL, WAIT, TEST and LOAD that are on
 */
/** @typedef {{unit: string, address: string, data: string}} Setting in hexadecimal */

export const WORDS = ['PSW 0–31', 'PSW 32–63', 'Instruction', 'Storage',
    ...Array.from({ length: 16 }, (_, number) => `Register ${number}`)];

const BETWEEN_LOOKS = 80; // milliseconds
const COUPLING = 10_000;

/** @param {string} line as LIGHTS gives it */
function readLights(line) {
    const [numbers, instruction = ''] = line.trimEnd().split('\t');
    const [waiting, ...words] = numbers.split(' ').map((word) => parseInt(word, 16));
    return { waiting: waiting === 1, words, instruction: instruction.replace(/ +/, ' ') };
}

/** Each source emits 'sight' while it is watched, and has a function for each key that it obeys. */
export class Showpiece extends EventTarget {
    caption = "A 67 reckons Fibonacci's numbers, replayed here step by step. " +
        'Once you log in, this panel is wired to a machine of your own.';
    /** @type {string[]} */
    #steps = [];
    #at = 0;
    #running = !matchMedia('(prefers-reduced-motion: reduce)').matches;
    #watched = false;
    #timer = 0;

    /** @type {Record<string, (setting: Setting) => unknown>} */
    keys = {
        'START': () => this.#move(0, true),
        'STOP': () => this.#move(0, false),
        'STEP': () => this.#move(1, false),
        'BACK': () => this.#move(-1, false),
        'PSW RESTART': () => this.#move(-this.#at, true),
    };

    /** @param {import('../main.js').Basics} page */
    constructor({ line, requests }) {
        super();
        on(line, 'state', async () => {
            if (line.state !== 'open' || this.#steps.length > 0)
                return;
            const answer = await requests.ask('SHOWPIECE').catch(() => null);
            this.#steps = answer?.text.trimEnd().split('\n') ?? [];
            this.#move(this.#steps.length >> 1, this.#running);
        });
    }

    /** @param {boolean} watched */
    watch(watched) {
        this.#watched = watched;
        this.#move(0, this.#running);
    }

    /** @param {number} steps @param {boolean} running */
    #move(steps, running) {
        const count = this.#steps.length;
        clearTimeout(this.#timer);
        this.#running = running;
        this.#at = count && (this.#at + steps + count) % count;
        if (!this.#watched || count === 0)
            return;
        emit(this, 'sight', { ...readLights(this.#steps[this.#at]), title: 'SYSTEM/360 MODEL 67',
            lit: [running ? 'SYSTEM' : 'MANUAL'] });
        if (running)
            this.#timer = window.setTimeout(() => this.#move(1, true), BETWEEN_LOOKS);
    }
}

/** Each key types what the user could have typed, so the console below shows what it does. */
export class OwnMachine extends EventTarget {
    caption = 'This is your machine. STEP and BACK are keys that no 67 had: they call SPY, and ' +
        'TEST stays lit until you type LOGSPY.';
    /** Of the word of storage that shows. */
    address = '0';
    #watched = false;
    #looking = false;
    #stale = false;
    #page;

    /** @type {Record<string, (setting: Setting) => unknown>} */
    keys = {
        'START': () => this.#start(),
        'STOP': () => ['CP', 'SPY'].includes(this.#state) || this.#page.machine.attention(),
        'STEP': () => this.#askSpy('STEP'),
        'BACK': () => this.#askSpy('BACK 1'),
        'PSW RESTART': () => this.#function('RESTART'),
        'SYSTEM RESET': () => this.#function('RESET'),
        'SET IC': ({ address }) => this.#setCounter(address),
        'STORE': ({ address, data }) => this.#function(`STORE ${address} ${data}`, address),
        'DISPLAY': ({ address }) => this.#function(`DISPLAY ${address}`, address),
        'INTERRUPT': () => this.#function('EXTERNAL'),
        'LOAD': ({ unit }) => this.#load(unit),
    };

    /** @param {import('../main.js').Basics} page */
    constructor(page) {
        super();
        this.#page = page;
        on(page.machine, 'status', () => this.#look());
    }

    get #state() {
        return this.#page.machine.status.state;
    }

    /** @param {boolean} watched */
    watch(watched) {
        this.#watched = watched;
        this.#look();
    }

    /** Looks again and again while the machine runs, and otherwise once. */
    async #look() {
        this.#stale = true;
        if (this.#looking)
            return;
        this.#looking = true;
        while (this.#watched && this.#state && (this.#stale || this.#state === 'RUNNING')) {
            this.#stale = false;
            try {
                this.#show(await this.#page.requests.ask(`POLL LIGHTS ${this.address}`));
            } catch (error) {
                if (!(error instanceof Refusal))
                    reportError(error);
            }
            await new Promise((resolve) => setTimeout(resolve, BETWEEN_LOOKS));
        }
        this.#looking = false;
    }

    /** @param {import('../requests.js').Message} answer */
    #show({ words, text }) {
        const { state, coupled, system } = this.#page.machine.status;
        const lights = readLights(text);
        const stopped = state === 'CP' || state === 'SPY';
        const lit = Object.entries({ SYSTEM: !stopped && !lights.waiting, MANUAL: stopped,
            WAIT: lights.waiting, TEST: coupled, LOAD: system === null })
            .flatMap(([name, isOn]) => isOn ? [name] : []);
        if (this.#watched)
            emit(this, 'sight', { ...lights, title: words.join(' '), lit });
    }

    /** @param {string} line @param {string} [address] of the word to show from now on */
    async #function(line, address = this.address) {
        this.address = address;
        await this.#page.machine.functionAloud(line);
        this.#look();
    }

    #start() {
        if (this.#state === 'SPY')
            return this.#page.machine.type('GO');
        return this.#state === 'CP' && this.#function('BEGIN');
    }

    /** @param {string} address */
    async #setCounter(address) {
        const psw = /PSW = (\w{8}) (\w\w)\w{6}\b/.exec(
            await this.#page.machine.function('DISPLAY PSW'));
        if (!psw)
            throw new Error('this key is for a System/360 or 370; type BEGIN and the address');
        await this.#function(`STORE PSW ${psw[1]} ${psw[2]}${address}`);
    }

    /** @param {string} unit */
    async #load(unit) {
        if (this.#page.machine.status.system !== null)
            await insist(`Load from ${unit}?`, 'This clears storage, but no disk.', 'Load');
        await this.#function(`IPL ${unit}`);
    }

    /** @param {string} request */
    async #askSpy(request) {
        const { machine } = this.#page;
        if (!machine.status.coupled) {
            await this.#function('SPY');
            if (await machine.until(({ state }) => state === 'SPY', COUPLING))
                machine.type('RECORD ON');
        } else if (this.#state === 'CP') {
            machine.type('BEGIN');
        } else if (this.#state !== 'SPY') {
            machine.attention();
        }
        if (await machine.until(({ state }) => state === 'SPY', COUPLING))
            machine.type(request);
    }
}
