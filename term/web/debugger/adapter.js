/** A client of the Debug Adapter Protocol, on the line. docs/formats/dap.md has our part of it. */
import { emit } from '../dom.js';
import { Refusal } from '../requests.js';

const CHANNEL = 1;

/** @typedef {{name: string, sourceReference?: number}} Source */
/**
 * @typedef {object} Frame
 * @property {number} id
 * @property {string} name
 * @property {string} written its address, as SPY writes it
 * @property {string} instructionPointerReference
 * @property {Source} [source]
 * @property {number} line
 */
/**
 * @typedef {object} Stop
 * @property {string} reason
 * @property {string} [description]
 * @property {number} position in instructions
 * @property {number} [first] these two, if a history is kept
 * @property {number} [present]
 */

/** For a request that only looks: the next stop brings another. @param {unknown} error */
export function passOver(error) {
    if (!(error instanceof Refusal))
        throw error;
}

/** It emits each event under the protocol's name for it, with its body. */
export class Adapter extends EventTarget {
    #channel;
    #line;
    #sequence = 0;
    /** @type {Map<number, {resolve: (body: any) => void, reject: (error: Error) => void}>} */
    #awaited = new Map();

    /** @param {import('../line.js').Line} line */
    constructor(line) {
        super();
        this.#line = line;
        this.#channel = line.channel(CHANNEL);
        this.#channel.listenJson((message) => this.#take(message));
        line.addEventListener('user', () => {
            for (const { reject } of this.#awaited.values())
                reject(new Refusal('LOST', 'the connection was lost'));
            this.#awaited.clear();
        });
    }

    /**
     * Gives the body of the response, or throws SPY's refusal.
     * @param {string} command
     * @param {object} [operands]
     * @returns {Promise<any>}
     */
    ask(command, operands = {}) {
        if (!this.#line.user)
            return Promise.reject(new Refusal('LOST', 'the connection was lost'));
        const seq = ++this.#sequence;
        this.#channel.sendJson({ seq, type: 'request', command, arguments: operands });
        return new Promise((resolve, reject) => this.#awaited.set(seq, { resolve, reject }));
    }

    /** @param {any} message */
    #take(message) {
        if (message.type === 'event') {
            emit(this, message.event, message.body ?? {});
            return;
        }
        const awaited = this.#awaited.get(message.request_seq);
        this.#awaited.delete(message.request_seq);
        if (message.success)
            awaited?.resolve(message.body ?? {});
        else
            awaited?.reject(new Refusal('FAILED', message.message ?? 'SPY has refused'));
    }
}
