/** The user's spool files, as `espion send` and `espion receive` reach them. */

export class Spool {
    #requests;

    /** @param {import('./requests.js').Requests} requests */
    constructor(requests) {
        this.#requests = requests;
    }

    /** Puts a file in the reader, and says so. @param {string} name @param {Uint8Array} bytes */
    async send(name, bytes) {
        const [id, cards] = (await this.#requests.ask(`SEND ${name.slice(0, 100)}`, bytes)).words;
        return `${name} is in your reader as file ${id}: ${cards} card${cards === '1' ? '' : 's'}.`;
    }

    /** Oldest first. A queue is 'RDR', 'PRT' or 'PUN'. */
    async list() {
        const { text } = await this.#requests.ask('SPOOL');
        return [...text.matchAll(/^(\d+) (\w+) (\d+) (.*)$/gm)].map(
            ([, id, queue, records, name]) => ({ id: +id, queue, records: +records, name }));
    }

    /** UTF-8; or, of a punched file that is not text, its cards. @param {number} id */
    async get(id) {
        return (await this.#requests.ask(`RECEIVE ${id}`)).bytes;
    }

    /** @param {number} id */
    async purge(id) {
        await this.#requests.ask(`FUNCTION PURGE ${id}`);
    }
}
