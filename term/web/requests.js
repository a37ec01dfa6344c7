/** The workbench's channel. "The workbench" in docs/formats/protocols.md has its messages. */
import { emit } from './dom.js';

const CHANNEL = 2;
const LONGEST_MESSAGE = 1024 * 1024;
const NEWLINE = 10;

/** How often, and how many milliseconds apart, a request is repeated while the machine is busy. */
const TRIES = 40;
const BETWEEN_TRIES = 75;

/** @typedef {{words: string[], bytes: Uint8Array<ArrayBuffer>, text: string}} Message */

export class Refusal extends Error {
    /** @param {string} reason one word, such as 'ABSENT' @param {string} message */
    constructor(reason, message) {
        super(message.trim());
        this.reason = reason;
    }
}

/** @param {unknown} error @param {string[]} reasons */
export function isRefusal(error, ...reasons) {
    return error instanceof Refusal && reasons.includes(error.reason);
}

/** @param {Uint8Array[]} parts */
function join(parts) {
    const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
    let at = 0;
    for (const part of parts) {
        whole.set(part, at);
        at += part.length;
    }
    return whole;
}

/** @param {string[]} words @param {Uint8Array[]} parts @returns {Message} */
function messageOf(words, parts) {
    const bytes = join(parts);
    return { words, bytes, text: new TextDecoder().decode(bytes) };
}

/** It emits 'OUTPUT', 'STATUS' and 'SCREEN', each with its Message. */
export class Requests extends EventTarget {
    #line;
    #channel;
    /** @type {Promise<unknown>} */
    #queue = Promise.resolve();
    /** Counts logins and connections. A request is never sent for one that came after its own. */
    #session = 0;
    /** @type {{resolve: (answer: Message) => void, reject: (error: Error) => void,
     *          words?: string[], parts: Uint8Array[]} | null} */
    #awaited = null;

    /** @param {import('./line.js').Line} line */
    constructor(line) {
        super();
        this.#line = line;
        this.#channel = line.channel(CHANNEL);
        this.#channel.listen((bytes) => this.#take(bytes));
        let hadUser = false;
        line.addEventListener('user', () => {
            if (hadUser)
                this.#abandon();
            hadUser = line.user !== null;
        });
        line.addEventListener('state', () => line.state === 'open' || this.#abandon());
    }

    /** Sends what has no answer. @param {string} line */
    tell(line) {
        if (this.#line.state === 'open')
            this.#channel.send(line);
    }

    /**
     * Requests are sent one at a time, in order. A refusal is thrown.
     * @param {string} line
     * @param {string | Uint8Array} [body]
     * @returns {Promise<Message>}
     */
    ask(line, body = '') {
        const encoder = new TextEncoder();
        const bytes = join([encoder.encode(`${line.replace(/\s/g, ' ')}\n`),
            typeof body === 'string' ? encoder.encode(body) : body]);
        const session = this.#session;
        const answer = this.#queue.then(() => this.#persist(bytes, session));
        this.#queue = answer.catch(() => null);
        return answer;
    }

    /** @param {Uint8Array} bytes @param {number} session */
    async #persist(bytes, session) {
        if (bytes.length > LONGEST_MESSAGE)
            throw new Refusal('FAILED', 'the page sends at most 1M at once; use espion send');
        for (let tries = 1; ; tries++) {
            try {
                return await this.#exchange(bytes, session);
            } catch (error) {
                if (!isRefusal(error, 'BUSY') || tries === TRIES)
                    throw error;
            }
            await new Promise((resolve) => setTimeout(resolve, BETWEEN_TRIES));
        }
    }

    /** @param {Uint8Array} bytes @param {number} session @returns {Promise<Message>} */
    #exchange(bytes, session) {
        return new Promise((resolve, reject) => {
            this.#awaited = { resolve, reject, parts: [] };
            if (session === this.#session && this.#line.state === 'open')
                this.#channel.send(bytes);
            else
                this.#fail();
        });
    }

    #fail(refusal = new Refusal('LOST', 'the connection was lost; try again once it is back')) {
        this.#awaited?.reject(refusal);
        this.#awaited = null;
    }

    #abandon() {
        this.#session++;
        this.#fail();
    }

    /** @param {Uint8Array} bytes */
    #take(bytes) {
        const end = bytes.indexOf(NEWLINE);
        const [kind, ...words] = new TextDecoder().decode(bytes.subarray(0, end)).split(' ');
        const body = bytes.slice(end + 1);
        if (kind === 'REFUSED')
            this.#fail(new Refusal(words[0], new TextDecoder().decode(body)));
        else if (kind === 'PART' || kind === 'DONE')
            this.#takePart(words, body, kind === 'DONE');
        else
            emit(this, kind, messageOf(words, [body]));
    }

    /** @param {string[]} words @param {Uint8Array} body @param {boolean} last */
    #takePart(words, body, last) {
        const awaited = this.#awaited;
        if (!awaited)
            return;
        awaited.words ??= words;
        awaited.parts.push(body);
        if (!last) {
            this.tell('MORE');
            return;
        }
        this.#awaited = null;
        awaited.resolve(messageOf(awaited.words, awaited.parts));
    }
}
