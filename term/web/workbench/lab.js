/** LAB's files and the assembler, as the service offers them; and the names of files. */
import { findProblems } from './messages.js';

/** The user's own disk, and the examples. */
export const OWN = 'A';
export const EXAMPLES = 'S';

/** For a field of a form: a name, and perhaps a type. */
export const NAME_PATTERN = String.raw` *[\w$#@+\-]{1,8}( +[\w$#@+\-]{1,8})? *`;

/** What a file's ending is on the user's computer, where that is not its type. */
const ENDINGS = new Map([['ASSEMBLE', 'asm'], ['MACRO', 'mac'], ['COPY', 'cpy'], ['TEXT', 'obj'],
    ['LISTING', 'lst']]);

/** The examples, in the order in which they are to be read. */
const LESSONS = ['HELLO', 'DECIMAL', 'CHANNEL', 'HANDLER', 'TASKS', 'PAGING'];

/** @typedef {{title: string, mode: string, records: number, written: string}} File */
/** @typedef {{mode: string, used: number, blocks: number, fault: string, files: File[]}} Disk */

/** 'sum' is 'SUM ASSEMBLE'. @param {string} typed */
export function titleOf(typed) {
    const [name, type = 'ASSEMBLE'] = typed.trim().toUpperCase().split(/ +/);
    return `${name} ${type}`;
}

/** @param {string} title */
export function nameOf(title) {
    return title.split(' ')[0];
}

/** @param {string} title */
export function typeOf(title) {
    return title.split(' ')[1] ?? '';
}

/** @param {string} title */
export function isAssembler(title) {
    return ['ASSEMBLE', 'MACRO', 'COPY'].includes(typeOf(title));
}

/** 'SUM ASSEMBLE' is 'sum.asm'. @param {string} title */
export function hostName(title) {
    return `${nameOf(title)}.${ENDINGS.get(typeOf(title)) ?? typeOf(title)}`.toLowerCase();
}

export class Lab {
    #requests;

    /** @param {import('../requests.js').Requests} requests */
    constructor(requests) {
        this.#requests = requests;
    }

    /** In the order in which LAB searches them. @returns {Promise<Disk[]>} */
    async disks() {
        const { text } = await this.#requests.ask('FILES');
        /** @type {Disk[]} */
        const disks = [];
        for (const [kind, mode, ...rest] of text.split('\n').map((line) => line.split(' '))) {
            const [first, second, records, ...written] = rest;
            if (kind === 'FILE') {
                disks.at(-1)?.files.push({ title: `${first} ${second}`, mode, records: +records,
                    written: written.join(' ') });
            } else if (kind) {
                disks.push({ mode, used: +first, blocks: +second, files: [],
                    fault: kind === 'FAULT' ? rest.join(' ') : '' });
            }
        }
        /** @param {File} file */
        const lesson = ({ title, mode }) => mode === EXAMPLES ? LESSONS.indexOf(nameOf(title)) : 0;
        for (const { files } of disks)
            files.sort((a, b) => lesson(a) - lesson(b) || (a.title < b.title ? -1 : 1));
        return disks.sort((a, b) => Number(a.mode === EXAMPLES) - Number(b.mode === EXAMPLES));
    }

    /** With no mode, the one that LAB would find. @param {string} title */
    async read(title, mode = '*') {
        const { words, bytes, text } = await this.#requests.ask(`READ ${title} ${mode}`);
        return { mode: words[0], version: words[1], binary: words[2] !== 'TEXT', bytes, text };
    }

    /**
     * Gives the new version. It is refused as CHANGED if the disk has another than `version`.
     * @param {string} title
     * @param {string} version as `read` gave it; 'NONE' for a new file; or 'ANY'
     * @param {string | Uint8Array} content
     */
    async write(title, version, content) {
        return (await this.#requests.ask(`WRITE ${title} ${OWN} ${version}`, content)).words[0];
    }

    /** @param {string} title @param {string} version */
    async erase(title, version) {
        await this.#requests.ask(`ERASE ${title} ${OWN} ${version}`);
    }

    /** What a file of the user's computer is to be called. @param {string} hostFile */
    async titleFor(hostFile) {
        return (await this.#requests.ask(`NAME ${hostFile.slice(-100)}`)).words.join(' ');
    }

    /** @param {string} title @param {string} text */
    async check(title, text) {
        return findProblems((await this.#requests.ask(`CHECK ${title}`, text)).text);
    }

    /** @param {string} title @param {string} text */
    async listing(title, text) {
        return (await this.#requests.ask(`LISTING ${title}`, text)).text;
    }

    /** @param {string} operation */
    async explain(operation) {
        return (await this.#requests.ask(`EXPLAIN ${operation}`)).text.split('\n');
    }
}
