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
const MOMENT = 500;
const COUPLING = 10_000;
const WAIT_BIT = 0x00020000;

/** @param {number} value @param {number} digits */
export function hex(value, digits) {
    return value.toString(16).toUpperCase().padStart(digits, '0');
}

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
    #address = '0';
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
        'PSW RESTART': () => this.#command('RESTART'),
        'SYSTEM RESET': () => this.#command('RESET'),
        'SET IC': ({ address }) => this.#setCounter(address),
        'STORE': ({ address, data }) => {
            this.#address = address;
            return this.#command(`STORE ${address} ${data}`, `STORE ${address}.A ${data}`);
        },
        'DISPLAY': ({ address }) => {
            this.#address = address;
            return this.#command(`DISPLAY ${address}`, `X ${address}.A XL4`);
        },
        'INTERRUPT': () => this.#command('EXTERNAL'),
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
                this.#show(await this.#page.requests.ask(`POLL LIGHTS ${this.#address}`));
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
        if (this.#watched && !(stopped && this.#stale)) // or it was read before the stop
            emit(this, 'sight', { ...lights, title: words.join(' '), lit });
    }

    /**
     * Under SPY a console function would act on the ESPION, so a request takes its place.
     * @param {string} line
     * @param {string} [request]
     */
    async #command(line, request) {
        if (!this.#page.machine.status.coupled)
            await this.#page.machine.functionAloud(line);
        else if (request)
            await this.#askSpy(request);
        else
            throw new Error('SPY has the machine; type LOGSPY at its prompt first');
        this.#look();
    }

    #start() {
        if (this.#state === 'SPY')
            return this.#page.machine.type('GO');
        return this.#state === 'CP' && this.#page.machine.functionAloud('BEGIN');
    }

    /** The other bits of the PSW stay as they are, but for that of the wait state.
     * @param {string} address */
    async #setCounter(address) {
        const { words, text } = await this.#page.requests.ask('LIGHTS 0');
        if (!words[0].startsWith('SYSTEM/'))
            throw new Error('this key is for a System/360 or 370; type BEGIN and the address');
        const [left, right] = readLights(text).words;
        const psw = `${hex((left & ~WAIT_BIT) >>> 0, 8)} ${hex(right >>> 24, 2)}${address}`;
        await this.#command(`STORE PSW ${psw}`, `SET PSW ${psw}`);
    }

    /** @param {string} unit */
    async #load(unit) {
        if (this.#page.machine.status.system !== null)
            await insist(`Load from ${unit}?`, 'This clears storage, but no disk.', 'Load');
        await this.#command(`IPL ${unit}`, `IPLSPY ${unit}`);
    }

    /** @param {string} request */
    async #askSpy(request) {
        const { machine } = this.#page;
        if (!machine.status.coupled) {
            await machine.functionAloud('SPY');
            if (await machine.until(({ state }) => state === 'SPY', COUPLING))
                machine.type('RECORD ON');
        } else if (this.#state === 'CP') {
            machine.type('BEGIN');
        } else if (!await machine.until(({ state }) => state === 'SPY', MOMENT)) {
            machine.attention(); // it is running, and not just ending the last step
        }
        if (await machine.until(({ state }) => state === 'SPY', COUPLING))
            machine.type(request);
    }
}
