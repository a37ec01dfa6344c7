/**
 * The client's end of a telnet connection (RFC 854), with the private option that carries channels
 * of messages (docs/formats/protocols.md). It knows no socket: bytes go in and out by calls.
 */

const SE = 240;
const INTERRUPT = 244;
const END_OF_RECORD = 239;
const SB = 250;
const WILL = 251;
const WONT = 252;
const DO = 253;
const DONT = 254;
const IAC = 255;

export const Option = Object.freeze({
    BINARY: 0, ECHO: 1, TERMINAL_TYPE: 24, END_OF_RECORD: 25, CHANNELS: 168,
});

const TYPE_IS = 0;
const TYPE_SEND = 1;
const PIECE_SIZE = 254;

/** The options that we take up when asked, and those that we let the service take up. */
/** @type {number[]} */
const OURS = [Option.BINARY, Option.TERMINAL_TYPE, Option.END_OF_RECORD, Option.CHANNELS];
/** @type {number[]} */
const THEIRS = [Option.BINARY, Option.ECHO, Option.END_OF_RECORD];

/**
 * @typedef {object} TelnetEvents
 * @property {(bytes: Uint8Array) => void} send what is to go to the service
 * @property {(bytes: Uint8Array) => void} text output for a line terminal
 * @property {(bytes: Uint8Array) => void} record a whole record for a 3270
 * @property {(hidden: boolean) => void} hide whether what is typed is now a secret
 * @property {(channel: number, bytes: Uint8Array) => void} message
 * @property {() => void} started the terminal is known: the service has begun to talk to it
 */

/** @param {number[]} out @param {Iterable<number>} bytes */
function addEscaped(out, bytes) {
    for (const byte of bytes) {
        if (byte === IAC)
            out.push(IAC);
        out.push(byte);
    }
    return out;
}

export class Telnet {
    #ours = new Set();
    #theirs = new Set();
    /** @type {(byte: number) => void} */
    #take = this.#inData;
    /** @type {number[]} */
    #data = [];
    /** @type {number[]} */
    #subnegotiation = [];
    /** @type {number[]} */
    #message = [];
    #started = false;
    #type;
    #events;

    /** @param {string} type the terminal's @param {TelnetEvents} events */
    constructor(type, events) {
        this.#type = type;
        this.#events = events;
    }

    /** Says at once what the service would otherwise have to ask for. */
    start() {
        this.#ours.add(Option.CHANNELS);
        this.#events.send(Uint8Array.of(IAC, WILL, Option.CHANNELS));
    }

    /** @param {Uint8Array} bytes */
    receive(bytes) {
        for (const byte of bytes)
            this.#take(byte);
        this.#flushText();
    }

    /** @param {Iterable<number>} bytes */
    sendText(bytes) {
        this.#events.send(Uint8Array.from(addEscaped([], bytes)));
    }

    /** @param {Iterable<number>} bytes */
    sendRecord(bytes) {
        this.#events.send(Uint8Array.from([...addEscaped([], bytes), IAC, END_OF_RECORD]));
    }

    interrupt() {
        this.#events.send(Uint8Array.of(IAC, INTERRUPT));
    }

    /** @param {number} channel @param {Uint8Array} bytes */
    sendMessage(channel, bytes) {
        const out = [];
        for (let at = 0; at === 0 || at < bytes.length; at += PIECE_SIZE) {
            out.push(IAC, SB, Option.CHANNELS, channel, Number(at + PIECE_SIZE < bytes.length));
            addEscaped(out, bytes.subarray(at, at + PIECE_SIZE)).push(IAC, SE);
        }
        this.#events.send(Uint8Array.from(out));
    }

    #noteStart() {
        if (!this.#started) {
            this.#started = true;
            this.#events.started();
        }
    }

    /** A 3270 that is slow to answer is greeted as a line terminal first, and then afresh. */
    #flushText() {
        if (this.#data.length === 0 || this.#theirs.has(Option.END_OF_RECORD))
            return;
        this.#events.text(Uint8Array.from(this.#data.splice(0)));
        if (!this.#type.startsWith('IBM-'))
            this.#noteStart();
    }

    /** The first record is the query, before whose answer the service does not know us. */
    #endRecord() {
        const record = Uint8Array.from(this.#data.splice(0));
        this.#events.record(record);
        this.#noteStart();
    }

    /** @param {number} byte */
    #inData(byte) {
        if (byte === IAC)
            this.#take = this.#afterIac;
        else
            this.#data.push(byte);
    }

    /** @param {number} byte */
    #afterIac(byte) {
        this.#take = this.#inData;
        if (byte === IAC)
            this.#data.push(byte);
        else if (byte === END_OF_RECORD)
            this.#endRecord();
        else if (byte === SB)
            this.#take = this.#inSubnegotiation;
        else if (byte >= WILL)
            this.#take = (option) => this.#negotiate(byte, option);
    }

    /** @param {number} byte */
    #inSubnegotiation(byte) {
        if (byte === IAC)
            this.#take = this.#inSubnegotiationAfterIac;
        else
            this.#subnegotiation.push(byte);
    }

    /** @param {number} byte */
    #inSubnegotiationAfterIac(byte) {
        if (byte === IAC) {
            this.#subnegotiation.push(byte);
            this.#take = this.#inSubnegotiation;
            return;
        }
        this.#take = this.#inData;
        this.#flushText();
        const [option, ...bytes] = this.#subnegotiation.splice(0);
        if (option === Option.TERMINAL_TYPE && bytes[0] === TYPE_SEND) {
            const name = new TextEncoder().encode(this.#type);
            this.#events.send(Uint8Array.of(IAC, SB, option, TYPE_IS, ...name, IAC, SE));
        } else if (option === Option.CHANNELS) {
            const [channel, more, ...piece] = bytes;
            this.#message.push(...piece);
            if (!more)
                this.#events.message(channel, Uint8Array.from(this.#message.splice(0)));
        }
    }

    /** A request for the state that an option is in gets no answer, or there would be no end.
     * @param {number} verb @param {number} option */
    #negotiate(verb, option) {
        this.#take = this.#inData;
        this.#flushText();
        const aboutUs = verb === DO || verb === DONT;
        const on = aboutUs ? this.#ours : this.#theirs;
        const asked = verb === DO || verb === WILL;
        if (asked === on.has(option))
            return;
        const agreed = asked && (aboutUs ? OURS : THEIRS).includes(option);
        if (agreed)
            on.add(option);
        else
            on.delete(option);
        const [yes, no] = aboutUs ? [WILL, WONT] : [DO, DONT];
        this.#events.send(Uint8Array.of(IAC, agreed ? yes : no, option));
        if (option === Option.ECHO && !aboutUs)
            this.#events.hide(agreed);
    }
}
