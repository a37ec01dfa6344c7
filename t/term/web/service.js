/**
 * For tests in Node: `espion serve` on a scratch site, and a plain telnet client.
 * Whatever is started here is ended by `endAll`.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ESPION = resolve(process.env.ESPION ?? 'build/espion');
export const SOURCE = fileURLToPath(new URL('../../..', import.meta.url));
export const PASSWORD = 'SESAME';

/** In milliseconds. No test is timed, and this only ends one that hangs. */
export const HUNG = Number(process.env.ESPION_TEST_PATIENCE ?? 120) * 1000;

/** @type {(() => unknown)[]} */
const endings = [];

/** Has `endAll` call the function. @param {() => unknown} ending */
export function atEnd(ending) {
    endings.push(ending);
}

/** Ends all that was started, the last first. A file of tests passes this to `after`. */
export async function endAll() {
    const ending = endings.pop();
    if (!ending)
        return;
    try {
        await ending();
    } finally {
        await endAll();
    }
}

/**
 * Repeats a check until it neither throws nor gives false, and returns what it gave.
 * @template T
 * @param {() => T | Promise<T>} check
 * @returns {Promise<T>}
 */
export async function eventually(check) {
    for (const deadline = Date.now() + HUNG; ; await pause(25)) {
        try {
            const result = await check();
            if (result !== false)
                return result;
            throw new Error(`this never came true: ${check}`);
        } catch (error) {
            if (Date.now() > deadline)
                throw error;
        }
    }
}

/** A folder that is removed at the end. */
export function scratchFolder() {
    const folder = mkdtempSync(join(tmpdir(), 'espion-'));
    atEnd(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
}

/**
 * A directory entry with a console, a reader, a punch and a printer.
 * @param {string} name
 * @param {string[]} [statements]
 */
export function entry(name, statements = [], { storage = '768K', classes = 'G' } = {}) {
    const lines = ['CONSOLE 009 1052', 'SPOOL 00C 2540 READER', 'SPOOL 00D 2540 PUNCH',
        'SPOOL 00E 1403', ...statements];
    return `USER ${name} ${PASSWORD} ${storage} 16M ${classes}\n` +
        lines.map((line) => ` ${line}\n`).join('');
}

/**
 * A user who starts in LAB, with a disk that is not yet formatted.
 * @param {string} name
 * @param {string[]} [statements]
 */
export function student(name, statements = []) {
    return entry(name, ['IPL LAB', `MDISK 191 2314 1 5 ${name.slice(0, 6)} W`, ...statements]);
}

export class Service {
    /** All that it has printed since it started. */
    said = '';
    /** Of the page, with a final slash. */
    url = '';
    /** For telnet. */
    port = 0;
    /** @type {import('node:child_process').ChildProcess | null} */
    #process = null;

    /** @param {string} site @param {string[]} flags */
    constructor(site, flags) {
        this.site = site;
        this.flags = flags;
    }

    /** After a `stop`, the page has the address that it had. */
    async start() {
        const web = this.url ? new URL(this.url).host : '127.0.0.1:0';
        const child = this.#process = spawn(ESPION, ['serve', '--site', this.site,
            '--listen', '127.0.0.1:0', '--web-listen', web, ...this.flags]);
        process.once('exit', () => child.kill());
        this.said = '';
        for (const stream of [child.stdout, child.stderr])
            stream.on('data', (text) => { this.said += text; });
        const ports = () => [/listening on \S+:(\d+)\s/, /listening for browsers on \S+:(\d+)\s/]
            .map((pattern) => Number(pattern.exec(this.said)?.[1]));
        await eventually(() => ports().every(Boolean) || child.exitCode !== null);
        if (child.exitCode !== null)
            throw new Error(`the service did not start:\n${this.said}`);
        this.port = ports()[0];
        this.url = `http://127.0.0.1:${ports()[1]}/`;
    }

    /** It must end cleanly, with no report from a sanitizer. */
    async stop() {
        const child = this.#process;
        this.#process = null;
        if (!child)
            return;
        if (child.exitCode === null && child.kill())
            await once(child, 'close');
        if (child.exitCode !== 0 || /Sanitizer|runtime error/.test(this.said))
            throw new Error(`the service ended with ${child.exitCode}:\n${this.said}`);
    }

    /** The password that a new site has made up for one of its users. @param {string} name */
    passwordOf(name) {
        return new RegExp(`^ +${name} +(\\S+)$`, 'mi').exec(this.said)?.[1] ?? PASSWORD;
    }

    /** A telnet client that has logged in. @param {string} name @param {RegExp} prompt */
    async telnet(name, prompt) {
        const terminal = new Telnet(this.port);
        await terminal.until(/ESPION ONLINE/);
        await terminal.ask(`login ${name}`, /PASSWORD:/);
        await terminal.ask(this.passwordOf(name), prompt);
        return terminal;
    }
}

/**
 * With no directory, the site is a new one. `files` maps names in the site to their content.
 * @param {{directory?: string, settings?: string, files?: Record<string, string>,
 *          flags?: string[]}} [site]
 */
export async function serve({ directory, settings, files = {}, flags = [] } = {}) {
    const site = join(scratchFolder(), 'site');
    for (const [name, text] of Object.entries({ directory, 'espion.conf': settings, ...files })) {
        if (text) {
            mkdirSync(dirname(join(site, name)), { recursive: true });
            writeFileSync(join(site, name), text);
        }
    }
    const service = new Service(site, flags);
    await service.start();
    atEnd(() => service.stop());
    return service;
}

/** A line terminal that refuses every telnet option. */
export class Telnet {
    #unread = '';

    /** @param {number} port */
    constructor(port) {
        const socket = this.socket = connect(port, '127.0.0.1').setEncoding('latin1');
        atEnd(() => socket.destroy());
        socket.on('error', () => socket.destroy());
        socket.on('data', (text) => {
            this.#unread = (this.#unread + text).replace(/\xff([\xfb-\xfe])(.)|\r/gs,
                (_, verb, option) => this.#refuse(verb, option));
        });
    }

    /** @param {string | undefined} verb @param {string} option */
    #refuse(verb, option) {
        const refusal = { '\xfb': '\xfe', '\xfd': '\xfc' }[verb ?? ''];
        if (refusal)
            this.socket.write(`\xff${refusal}${option}`, 'latin1');
        return '';
    }

    /** All text that arrives until it holds the pattern. @param {RegExp} pattern */
    until(pattern) {
        return eventually(() => {
            const text = this.#unread;
            if (!pattern.test(text))
                throw new Error(`waited for ${pattern} after:\n${text}`);
            this.#unread = '';
            return text;
        });
    }

    /** @param {string} line @param {RegExp} pattern */
    ask(line, pattern) {
        this.socket.write(`${line}\r\n`);
        return this.until(pattern);
    }
}
