/** The reference for the page's 3270: s3270, connected to a host that a test plays. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';

import { atEnd } from '../service.js';

const IAC = 255;
const END_OF_RECORD = 239;

/** DO and SEND for the terminal type, and then END-OF-RECORD and BINARY both ways. */
const NEGOTIATION = Buffer.from('fffd18fffa1801fff0fffd19fffb19fffd00fffb00', 'hex');

/** An unknown option is asked for. Its refusal shows that all before it has been dealt with. */
const ASK = [IAC, 253, 120];
const REFUSAL = Buffer.from([IAC, 252, 120]);

/** The Latin-1 character of each code of page 037. */
export const CODE_PAGE = execFileSync('iconv', ['-f', 'IBM037', '-t', 'LATIN1'],
    { input: Uint8Array.from({ length: 256 }, (_, code) => code) });

/** The records in a telnet stream, in hexadecimal. @param {Buffer} bytes */
function splitRecords(bytes) {
    const records = [];
    /** @type {number[]} */
    let record = [];
    for (let at = 0; at < bytes.length; at++) {
        const command = bytes[at] === IAC ? bytes[++at] : null;
        if (command === null || command === IAC) {
            record.push(bytes[at]);
        } else if (command === END_OF_RECORD) {
            records.push(Buffer.from(record).toString('hex'));
            record = [];
        }
    }
    return records;
}

/** @param {string} model */
export async function startReference(model) {
    const server = createServer({ noDelay: true }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
    const child = spawn('s3270', ['-model', `3279-${model}-E`, '-codepage', 'cp037', '-utf8',
        '-clear', 'aidWait', '-xrm', 's3270.unlockDelay: false', '-set', 'blankFill']);
    atEnd(() => child.kill());
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();

    /** The action's output and then the status line. @param {string} action */
    async function act(action) {
        child.stdin.write(`${action}\n`);
        const output = [];
        for (let line; !/^(ok|error)$/.test(line = (await lines.next()).value ?? 'error');)
            output.push(line.replace(/^data: /, ''));
        return output;
    }

    const connected = act(`Connect(127.0.0.1:${port})`);
    const [socket] = await once(server, 'connection');
    server.close();
    atEnd(() => socket.destroy());
    socket.on('error', () => socket.destroy());
    const chunks = socket[Symbol.asyncIterator]();

    /** Sends records, and returns all that s3270 has sent since the last call.
     * @param {number[][]} records */
    async function exchange(...records) {
        socket.write(Buffer.from([...records.flatMap((record) =>
            [...record.flatMap((byte) => byte === IAC ? [IAC, IAC] : byte), IAC, END_OF_RECORD]),
        ...ASK]));
        let answers = Buffer.alloc(0);
        while (!answers.subarray(-REFUSAL.length).equals(REFUSAL))
            answers = Buffer.concat([answers, (await chunks.next()).value]);
        return splitRecords(answers);
    }

    socket.write(NEGOTIATION);
    await exchange([0xF5, 0xC3, 0x1D, 0x40, 0x13]);
    await connected;
    return { act, exchange };
}
