/** Who uses the page. Unlike `line.user`, it stays the same while a lost line is mended. */
import { emit } from './dom.js';
import { Refusal } from './requests.js';

/**
 * @typedef {object} Account
 * @property {string} name
 * @property {string} since the time of the login, which tells one guest from the next
 * @property {boolean} guest
 * @property {boolean} operator
 * @property {boolean} spy
 */

/** It emits 'begin' with an Account, and 'end'. */
export class Accounts extends EventTarget {
    /** @type {Account | null} */
    current = null;
    #whole;

    /**
     * @param {import('./line.js').Line} line
     * @param {import('./requests.js').Requests} requests
     * @param {Promise<void>} whole settles when every part that listens is there
     */
    constructor(line, requests, whole) {
        super();
        this.#whole = whole;
        const endIfGone = () => {
            if (!line.user && (!line.returning || line.state === 'closed'))
                this.#set(null);
        };
        line.addEventListener('state', endIfGone);
        line.addEventListener('user', () => {
            endIfGone();
            if (line.user)
                this.#identify(line, requests);
        });
    }

    /** @param {import('./line.js').Line} line @param {import('./requests.js').Requests} requests */
    async #identify(line, requests) {
        await this.#whole;
        const name = line.user ?? '';
        try {
            const { words } = await requests.ask('WHO');
            const [guest, operator, spy] = ['GUEST', 'OPERATOR', 'SPY']
                .map((word) => words.includes(word));
            this.#set({ name, since: words[0], guest, operator, spy });
        } catch (error) {
            if (!(error instanceof Refusal))
                throw error;
        }
    }

    /** @param {Account | null} account */
    #set(account) {
        const former = this.current;
        if (former?.name === account?.name && former?.since === account?.since)
            return;
        this.current = null;
        if (former)
            emit(this, 'end');
        this.current = account;
        if (account)
            emit(this, 'begin', account);
    }
}
