/**
 * A 3279 display station as its host sees it: commands come in, and records go out. It knows
 * nothing of the browser. keyboard.js is the operator's side, and screen.js shows it.
 */
import { Aid, Buffer3270, DEFAULT_SIZE } from './buffer.js';
import { ReplyMode, readBuffer, readModified } from './inbound.js';
import { ProgramCheck, writeOrders } from './orders.js';
import { queryReply } from './query.js';

/** The alternate size of each model. @type {Record<string, {rows: number, columns: number}>} */
export const MODELS = {
    2: DEFAULT_SIZE,
    3: { rows: 32, columns: 80 },
    4: { rows: 43, columns: 80 },
    5: { rows: 27, columns: 132 },
};

const Command = Object.freeze({
    WRITE: 0xF1, READ_BUFFER: 0xF2, WRITE_STRUCTURED: 0xF3, ERASE_WRITE: 0xF5, READ_MODIFIED: 0xF6,
    READ_MODIFIED_ALL: 0x6E, ERASE_UNPROTECTED: 0x6F, ERASE_WRITE_ALTERNATE: 0x7E,
});

/** The same commands, as a channel gives them. @type {Record<number, number>} */
const LOCAL_COMMANDS = {
    0x01: Command.WRITE, 0x02: Command.READ_BUFFER, 0x05: Command.ERASE_WRITE,
    0x06: Command.READ_MODIFIED, 0x0D: Command.ERASE_WRITE_ALTERNATE,
    0x0E: Command.READ_MODIFIED_ALL, 0x0F: Command.ERASE_UNPROTECTED,
    0x11: Command.WRITE_STRUCTURED,
};
const NO_OPERATION = 0x03;

/** The bits of a write control character. */
const Wcc = Object.freeze({ RESET_MODIFIED: 0x01, RESTORE: 0x02, ALARM: 0x04, RESET: 0x40 });

const Structured = Object.freeze({
    READ_PARTITION: 0x01, ERASE_RESET: 0x03, SET_REPLY_MODE: 0x09, OUTBOUND_3270: 0x40,
});
const QUERY = 0x02;
const QUERY_LIST = 0x03;
const AID_READ_PARTITION = 0x61;

export class Station {
    buffer = new Buffer3270();
    /** An AID has gone to the host, which has not yet restored the keyboard. */
    awaitsHost = false;
    /** What was wrong with the last command, or empty. */
    fault = '';
    /** @type {number} */
    #aid = Aid.NONE;
    /** @type {import('./inbound.js').Replying} */
    #replying = { mode: ReplyMode.FIELD, types: [] };
    #alternate;
    #events;

    /** @param {string} model
     * @param {{send: (record: number[]) => void, alarm: () => void}} events */
    constructor(model, events) {
        this.#alternate = MODELS[model];
        this.#events = events;
    }

    /** @param {Uint8Array} record */
    receive(record) {
        this.fault = '';
        try {
            if (record.length > 0 && record[0] !== NO_OPERATION)
                this.#obey(LOCAL_COMMANDS[record[0]] ?? record[0], record.subarray(1));
        } catch (error) {
            if (!(error instanceof ProgramCheck))
                throw error;
            this.fault = error.message;
        }
    }

    /** Enter, CLEAR, or a PF or PA key. @param {number} aid */
    attend(aid) {
        if (aid === Aid.CLEAR)
            this.buffer.erase();
        this.#aid = aid;
        this.awaitsHost = true;
        this.#events.send(readModified(this.buffer, this.#replying, aid));
    }

    /** @param {number} command @param {Uint8Array} data */
    #obey(command, data) {
        switch (command) {
        case Command.WRITE:
            return this.#write(data);
        case Command.ERASE_WRITE:
            return this.#write(data, DEFAULT_SIZE);
        case Command.ERASE_WRITE_ALTERNATE:
            return this.#write(data, this.#alternate);
        case Command.ERASE_UNPROTECTED:
            this.buffer.eraseInput();
            return this.#restore();
        case Command.WRITE_STRUCTURED:
            return this.#writeStructured(data);
        default:
            return this.#read(command, this.#aid);
        }
    }

    #restore() {
        this.#aid = Aid.NONE;
        this.awaitsHost = false;
    }

    /** @param {Uint8Array} data @param {{rows: number, columns: number}} [size] to erase to */
    #write(data, size) {
        const wcc = data[0] ?? 0;
        if (size)
            this.buffer.erase(size);
        if (size && wcc & Wcc.RESET)
            this.#replying = { mode: ReplyMode.FIELD, types: [] };
        if (wcc & Wcc.RESET_MODIFIED)
            this.buffer.fields().forEach(({ start }) => this.buffer.setModified(start, false));
        if (wcc & Wcc.RESTORE) // even if an order is wrong, so that the operator is not stuck
            this.#restore();
        writeOrders(this.buffer, data.subarray(1));
        if (wcc & Wcc.ALARM)
            this.#events.alarm();
    }

    /** @param {number} command @param {number} aid */
    #read(command, aid) {
        const all = command === Command.READ_MODIFIED_ALL;
        if (command === Command.READ_BUFFER)
            this.#events.send(readBuffer(this.buffer, this.#replying, aid));
        else if (command === Command.READ_MODIFIED || all)
            this.#events.send(readModified(this.buffer, this.#replying, aid, all));
        else
            throw new ProgramCheck('the command is unknown');
    }

    /** Each field starts with its length, where 0 means all the rest. @param {Uint8Array} data */
    #writeStructured(data) {
        for (let rest = data; rest.length > 0;) {
            const length = (rest[0] << 8 | rest[1]) || rest.length;
            if (length < 4 || length > rest.length)
                throw new ProgramCheck('a structured field has a wrong length');
            this.#obeyStructured(rest[2], rest[3], rest.subarray(4, length));
            rest = rest.subarray(length);
        }
    }

    /** @param {number} kind @param {number} first a partition, or flags @param {Uint8Array} data */
    #obeyStructured(kind, first, data) {
        if (kind === Structured.ERASE_RESET) {
            this.buffer.erase(first & 0x80 ? this.#alternate : DEFAULT_SIZE);
        } else if (kind === Structured.READ_PARTITION && data[0] === QUERY) {
            this.#events.send(queryReply(this.#alternate));
        } else if (kind === Structured.READ_PARTITION && data[0] === QUERY_LIST) {
            this.#events.send(queryReply(this.#alternate, data[1] ? undefined : data.subarray(2)));
        } else if (first !== 0) {
            throw new ProgramCheck('there is no such partition');
        } else if (kind === Structured.READ_PARTITION) {
            this.#read(data[0], AID_READ_PARTITION);
        } else if (kind === Structured.SET_REPLY_MODE && data[0] <= ReplyMode.CHARACTER) {
            this.#replying = { mode: data[0], types: [...data.subarray(1)] };
        } else if (kind === Structured.OUTBOUND_3270 && data[0] !== Command.WRITE_STRUCTURED) {
            this.#obey(data[0], data.subarray(1));
        } else {
            throw new ProgramCheck('a structured field is unknown');
        }
    }
}
