/**
 * The page's one line to the service: telnet inside a WebSocket. It brings a user back to the same
 * machine after a reload or a lost connection, by a ticket that lasts as long as the browser's tab.
 * docs/formats/protocols.md has the messages.
 *
 * Events: 'state' and 'user' when those members change, and 'greeting' when `banner`, `guests` and
 * `codePage` have come. After each new connection 'user' comes twice, first with nobody: whatever
 * the service kept for the old connection is gone.
 */
import { Store } from './storage.js';
import { Telnet } from './telnet.js';

const PAGE_CHANNEL = 0;
const RETRY_MILLISECONDS = [200, 1000, 2000, 4000, 8000];

/** After so long with no word, the service is asked for one: sooner if we have sent something. */
const QUIET_MILLISECONDS = 45_000;
const UNANSWERED_MILLISECONDS = 5000;
/** And so long after that, or after a call, the connection counts as lost. */
const PATIENCE_MILLISECONDS = 20_000;

const NORMAL_CLOSURE = 1000;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/**
 * What is at our end of the line.
 * @typedef {object} Device
 * @property {string} type as telnet names it
 * @property {() => void} reset a new connection has opened
 * @property {(bytes: Uint8Array) => void} text
 * @property {(bytes: Uint8Array) => void} record
 * @property {(hidden: boolean) => void} hide
 */

/** @type {Device} */
const NO_DEVICE = { type: 'ESPION-2741', reset() {}, text() {}, record() {}, hide() {} };

/** Messages to and from one service of the other end. None is sent while the line is down. */
export class Channel {
    /** @type {((bytes: Uint8Array) => void)[]} */
    #listeners = [];
    #send;

    /** @param {(bytes: Uint8Array) => void} send */
    constructor(send) {
        this.#send = send;
    }

    /** @param {Uint8Array | string} message */
    send(message) {
        this.#send(typeof message === 'string' ? encoder.encode(message) : message);
    }

    /** @param {unknown} value */
    sendJson(value) {
        this.send(JSON.stringify(value));
    }

    /** @param {(bytes: Uint8Array) => void} listener */
    listen(listener) {
        this.#listeners.push(listener);
    }

    /** @param {(value: any) => void} listener */
    listenJson(listener) {
        this.listen((bytes) => listener(JSON.parse(decoder.decode(bytes))));
    }

    /** For the line. A listener's fault must not cost it the rest of what came.
     * @param {Uint8Array} bytes */
    deliver(bytes) {
        for (const listener of this.#listeners) {
            try {
                listener(bytes);
            } catch (error) {
                reportError(error);
            }
        }
    }
}

export class Line extends EventTarget {
    /** 'lost' is mended by itself; 'closed' means that the service has hung up.
     * @type {'connecting' | 'open' | 'lost' | 'closed'} */
    state = 'connecting';
    /** @type {string | null} */
    user = null;
    banner = '';
    /** The names that need no password. @type {string[]} */
    guests = [];
    /** The site's: the Latin-1 character of each EBCDIC code. @type {Uint8Array | null} */
    codePage = null;
    /** For the device: null unless there is a connection. @type {Telnet | null} */
    telnet = null;

    #address;
    #device = NO_DEVICE;
    /** @type {WebSocket | null} */
    #socket = null;
    /** @type {Map<number, Channel>} */
    #channels = new Map();
    #page = this.channel(PAGE_CHANNEL);
    #kept = new Store('sessionStorage', 'ticket');
    /** The user's name and secret, or empty. @type {string} */
    #ticket = this.#kept.get() ?? '';
    #returning = false;
    /** @type {{resolve: (name: string) => void, reject: (error: Error) => void} | null} */
    #attempt = null;
    #lastSaid = '';
    #failures = 0;
    #unanswered = false;
    /** To try again, or to look for life. @type {ReturnType<typeof setTimeout> | undefined} */
    #timer;

    /** @param {string | URL} [address] by default, `line` beside this file */
    constructor(address = new URL('line', import.meta.url)) {
        super();
        this.#address = String(address).replace(/^http/, 'ws');
        this.#page.listen((bytes) => this.#hear(decoder.decode(bytes)));
        globalThis.addEventListener('online', () => this.state === 'lost' && this.connect());
    }

    /** True from the start, if there is a ticket, until the service has judged it. */
    get returning() {
        return this.#ticket !== '' && this.user === null;
    }

    /** @param {number} number */
    channel(number) {
        const channel = this.#channels.get(number) ??
            new Channel((bytes) => this.telnet?.sendMessage(number, bytes));
        this.#channels.set(number, channel);
        return channel;
    }

    /** Opens a new connection in place of any other; a user stays logged in.
     * @param {Device} [device] by default, the last one */
    connect(device = this.#device) {
        this.#device = device;
        this.#drop(this.state === 'lost' ? 'lost' : 'connecting');
        const socket = this.#socket = new WebSocket(this.#address);
        socket.binaryType = 'arraybuffer';
        socket.onopen = () => this.#open(socket);
        socket.onmessage = ({ data }) => {
            this.telnet?.receive(new Uint8Array(data));
            this.#unanswered = false;
            if (this.state === 'open')
                this.#awaitLife(QUIET_MILLISECONDS);
        };
        socket.onclose = ({ code }) => code === NORMAL_CLOSURE ? this.#hungUp() : this.#lose();
        this.#timer = setTimeout(() => this.#lose(), PATIENCE_MILLISECONDS);
    }

    /**
     * Gives the user's name, or throws CP's refusal.
     * @param {string} name @param {string} password empty for a guest
     * @param {{here?: boolean}} [options] `here` takes the machine over from another terminal
     * @returns {Promise<string>}
     */
    async login(name, password, { here = false } = {}) {
        if (!/^\S+$/.test(name.trim()))
            throw new Error('? a name is one word');
        await this.#ready();
        if (this.#attempt || this.#returning)
            throw new Error('? a login is under way; wait for its answer');
        this.#lastSaid = '';
        this.#page.send(`LOGIN ${name.trim()}${here ? ' HERE' : ''}\n${password}`);
        return new Promise((resolve, reject) => { this.#attempt = { resolve, reject }; });
    }

    /** Enters a line, as if it had been typed at the terminal. @param {string} text */
    type(text) {
        this.#page.send(`TYPE ${text}`);
    }

    attention() {
        this.#page.send('ATTN');
    }

    /** Waits until the line is open, and opens it if the service had hung up. */
    async #ready() {
        if (this.state !== 'open' && !this.#socket)
            this.connect();
        while (this.state !== 'open') {
            await new Promise((changed) => this.addEventListener('state', changed, { once: true }));
            if (!this.#socket)
                throw new Error('? the service does not answer; try again later');
        }
    }

    /** @param {WebSocket} socket */
    #open(socket) {
        const device = this.#device;
        device.reset();
        this.telnet = new Telnet(device.type, {
            send: (bytes) => this.#send(socket, bytes),
            text: (bytes) => device.text(bytes),
            record: (bytes) => device.record(bytes),
            hide: (hidden) => device.hide(hidden),
            message: (number, bytes) => this.#channels.get(number)?.deliver(bytes),
            started: () => this.#greet(),
        });
        this.telnet.start();
    }

    /** @param {WebSocket} socket @param {Uint8Array} bytes */
    #send(socket, bytes) {
        if (socket.readyState !== WebSocket.OPEN)
            return;
        socket.send(bytes);
        if (this.state === 'open' && !this.#unanswered)
            this.#awaitLife(UNANSWERED_MILLISECONDS);
        this.#unanswered = true;
    }

    #greet() {
        this.#page.send('HELLO');
        this.#returning = this.#ticket !== '';
        if (this.#returning)
            this.#page.send(`RETURN ${this.#ticket}`);
    }

    /** @param {string} message */
    #hear(message) {
        const [, verb, rest] = /^(\S*) ?(.*)$/s.exec(message) ?? [];
        if (verb === 'CODE') {
            this.codePage = Uint8Array.from(rest.match(/../g) ?? [], (pair) => parseInt(pair, 16));
        } else if (verb === 'GUESTS') {
            this.guests = rest.split(' ').filter(Boolean);
        } else if (verb === 'BANNER') {
            this.banner = rest;
        } else if (verb === 'READY') {
            this.#failures = 0;
            this.dispatchEvent(new Event('greeting'));
            this.#setState('open');
        } else if (verb === 'SAID') {
            this.#lastSaid = rest;
        } else if (verb === 'USER') {
            const [name, secret] = rest.split(' ');
            this.#settle(name, secret ? rest : '');
        } else if (verb === 'NOBODY') {
            this.#settle(null, '');
        } else if (verb === 'BUSY') {
            this.#refuse(rest);
        }
    }

    /** @param {string} reason */
    #refuse(reason) {
        this.#attempt?.reject(new Error(reason));
        this.#attempt = null;
    }

    /** @param {string | null} user @param {string} ticket */
    #settle(user, ticket) {
        const changed = user !== this.user || this.#returning;
        this.#returning = false;
        this.#ticket = ticket;
        this.#kept.set(ticket || null);
        this.user = user;
        if (changed)
            this.dispatchEvent(new Event('user'));
        if (user)
            this.#attempt?.resolve(user);
        this.#refuse(this.#lastSaid || '? the login was refused');
    }

    /** @param {Line['state']} state */
    #setState(state) {
        this.state = state;
        this.dispatchEvent(new Event('state'));
    }

    /** A connection can die with no sign, as when a laptop sleeps or changes its network.
     * @param {number} milliseconds */
    #awaitLife(milliseconds) {
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => {
            if (this.#socket?.bufferedAmount) { // a file is still on its way
                this.#awaitLife(milliseconds);
                return;
            }
            this.#unanswered = true;
            this.#page.send('PING');
            this.#timer = setTimeout(() => this.#lose(), PATIENCE_MILLISECONDS);
        }, milliseconds);
    }

    /** @param {Line['state']} state */
    #drop(state) {
        const socket = this.#socket;
        clearTimeout(this.#timer);
        this.#socket = this.telnet = null;
        this.#returning = false;
        if (socket) {
            socket.onopen = socket.onmessage = socket.onclose = null;
            socket.close();
        }
        this.#refuse('? the connection was lost; try again');
        const hadUser = this.user !== null;
        this.user = null;
        if (state !== this.state || state !== 'connecting')
            this.#setState(state);
        if (hadUser)
            this.dispatchEvent(new Event('user'));
    }

    /** A ticket that is still good is kept: the service may have hung up on a fault of ours. */
    #hungUp() {
        this.#refuse(this.#lastSaid || '? the service has hung up; try again');
        this.#drop('closed');
    }

    /** The pauses vary, so that a whole class does not come back in the same instant. */
    #lose() {
        this.#drop('lost');
        const pause = RETRY_MILLISECONDS[Math.min(this.#failures++, RETRY_MILLISECONDS.length - 1)];
        this.#timer = setTimeout(() => this.connect(), pause * (0.5 + Math.random()));
    }
}
