/** The user's machine, as its console shows it while the page has taken that from the terminal. */
import { emit, on } from './dom.js';
import { Refusal } from './requests.js';

/**
 * @typedef {object} Status
 * @property {string} state 'RUNNING' or 'IDLE'; who reads: 'CP', 'VM', 'SPY'; or '' if not known
 * @property {string} prompt
 * @property {boolean} hidden a password is wanted
 * @property {boolean} card a program waits for a card
 * @property {boolean} ready LAB waits for a command
 * @property {boolean} coupled the user has an ESPION
 * @property {string | null} system what was loaded last, such as 'LAB'; null if nothing is
 */

/** @param {string[]} words @returns {Status} */
function statusOf(words, prompt = '') {
    return {
        state: words[0] ?? '',
        prompt,
        hidden: words.includes('HIDDEN'),
        card: words.includes('CARD'),
        ready: words.includes('READY'),
        coupled: words.includes('COUPLED'),
        system: words.find((word) => word.startsWith('STARTED='))?.slice('STARTED='.length) ?? null,
    };
}

/** It emits 'status'; 'output' and 'typed' with the text; 'screen' if a full screen is shown. */
export class Machine extends EventTarget {
    status = statusOf([]);
    #line;
    #requests;

    /** @param {import('./line.js').Line} line @param {import('./requests.js').Requests} requests */
    constructor(line, requests) {
        super();
        this.#line = line;
        this.#requests = requests;
        on(requests, 'STATUS', ({ words, text }) => this.#setStatus(statusOf(words, text)));
        on(requests, 'SCREEN', () => emit(this, 'screen'));
        on(requests, 'OUTPUT', ({ text, bytes }) => {
            if (line.user) // what comes before is the login's own dialogue
                emit(this, 'output', text);
            requests.tell(`SEEN ${bytes.length}`);
        });
        line.addEventListener('user', () => line.user || this.#setStatus(statusOf([])));
    }

    /** @param {Status} status */
    #setStatus(status) {
        this.status = status;
        emit(this, 'status');
    }

    /** Output and prompts come here, or else go to the terminal. @param {boolean} taken */
    takeConsole(taken) {
        this.#requests.tell(taken ? 'TAKE' : 'GIVE');
        if (!taken)
            this.#setStatus(statusOf([]));
    }

    /** Enters a line, as if at the terminal. @param {string} text */
    type(text) {
        emit(this, 'typed', this.status.prompt + (this.status.hidden ? '' : text));
        this.#line.type(text);
    }

    attention() {
        this.#line.attention();
    }

    /** Carries out a console function unseen, and gives its reply. @param {string} line */
    async function(line) {
        return (await this.#requests.ask(`FUNCTION ${line}`)).text;
    }

    /** The same, but shown in the console as if it had been typed. @param {string} line */
    async functionAloud(line) {
        emit(this, 'typed', line);
        emit(this, 'output', await this.function(line));
    }

    /** Ends SPY and whatever runs, and loads a named system. @param {string} system */
    async load(system) {
        await this.#requests.ask(`LOAD ${system}`);
    }

    /**
     * Waits for a status that passes the test; false if the time runs out first.
     * @param {(status: Status) => boolean} test
     * @param {number} milliseconds
     * @returns {Promise<boolean>}
     */
    until(test, milliseconds) {
        const session = this.#line.user;
        const over = new AbortController();
        return new Promise((resolve, reject) => {
            const look = () => {
                if (this.#line.user !== session)
                    reject(new Refusal('LOST', 'the connection was lost; try again'));
                else if (test(this.status))
                    resolve(true);
            };
            this.addEventListener('status', look, { signal: over.signal });
            setTimeout(() => resolve(false), milliseconds);
            look();
        }).finally(() => over.abort());
    }
}
