/** Microsoft's test client, with what our tests ask of it again and again. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';

import { DebugClient } from '@vscode/debugadapter-testsupport';

import { Telnet } from '../../../../term/web/telnet.js';
import {
    atEnd, ESPION, eventually, HUNG, PASSWORD, scratchFolder,
} from '../../../term/web/service.js';

/** @typedef {{event: string, body?: any}} Event */

/** A source in a scratch folder. */
export class Source {
    /** @param {string} name @param {string} text */
    constructor(name, text) {
        this.folder = scratchFolder();
        this.path = join(this.folder, name);
        this.text = text.replace(/^\n/, '');
        writeFileSync(this.path, this.text);
    }

    /** The number of the first line that holds the text. @param {string} part */
    line(part) {
        const index = this.text.split('\n').findIndex((line) => line.includes(part));
        assert.notEqual(index, -1, part);
        return index + 1;
    }
}

class Client extends DebugClient {
    /** Those that no `event` has taken. @type {Event[]} */
    events = [];
    /** By category. @type {Record<string, string>} */
    output = { stdout: '', stderr: '', console: '', important: '' };

    constructor() {
        super(ESPION, 'dap', 'espion');
        this.defaultTimeout = HUNG;
    }

    /** @override @param {string} name @param {any[]} rest */
    emit(name, ...rest) {
        const event = rest[0];
        if (name === 'output')
            this.output[event.body.category] += event.body.output;
        if (event?.type === 'event')
            this.events.push(event);
        return super.emit(name, ...rest);
    }

    /** The body of the response. @param {string} command @param {object} [args] */
    async ask(command, args = {}) {
        const late = new Promise((_, reject) => {
            setTimeout(() => reject(new Error(`${command} is not answered`)), HUNG).unref();
        });
        return /** @type {any} */ (await Promise.race([this.send(command, args), late])).body;
    }

    /**
     * Takes the first event of that name that passes the test, and gives its body.
     * @param {string} name
     * @param {(body: any) => boolean} [test]
     * @returns {Promise<any>}
     */
    async event(name, test = () => true) {
        for (;;) {
            const index = this.events.findIndex((each) => each.event === name && test(each.body));
            if (index >= 0)
                return this.events.splice(index, 1)[0].body ?? {};
            await once(this, name, { signal: AbortSignal.timeout(HUNG) }).catch(() =>
                assert.fail(`no ${name} after ${JSON.stringify(this.events.slice(-8))}`));
        }
    }

    /** @param {string} category @param {RegExp} pattern */
    shows(category, pattern) {
        return eventually(() => assert.match(this.output[category], pattern));
    }

    /**
     * Launches or attaches, and configures.
     * @param {string} command
     * @param {object} args
     * @param {() => Promise<unknown>} [configure]
     */
    async begin(command, args, configure = async () => {}) {
        await this.initializeRequest();
        await this.ask(command, args);
        await this.event('initialized');
        await configure();
        await this.ask('configurationDone');
    }

    /**
     * @param {Source} source
     * @param {...(string | {at: string} & Record<string, string>)} points
     */
    async breakAt(source, ...points) {
        const breakpoints = points.map((point) => typeof point === 'string'
            ? { line: source.line(point) } : { ...point, line: source.line(point.at) });
        return (await this.ask('setBreakpoints', { source: { path: source.path }, breakpoints }))
            .breakpoints;
    }

    /** The next `stopped`, with the frames and the top one's line. */
    async halted() {
        const stop = await this.event('stopped');
        const { stackFrames: frames } = await this.ask('stackTrace', { threadId: 1 });
        return { ...stop, frames, line: frames[0].line };
    }

    /** @param {string} command @param {object} [args] */
    async move(command, args = {}) {
        await this.ask(command, { threadId: 1, ...args });
        return this.halted();
    }

    /** @param {string} expression @returns {Promise<string>} */
    async value(expression, context = 'watch') {
        return (await this.ask('evaluate', { expression, context })).result;
    }

    /**
     * A scope's reference, and its variables by name.
     * @param {string} name
     * @returns {Promise<Record<string, any>>}
     */
    async scope(name, frameId = 1) {
        const { scopes } = await this.ask('scopes', { frameId });
        const { variablesReference } = scopes.find((/** @type {any} */ each) => each.name === name);
        const { variables } = await this.ask('variables', { variablesReference });
        return { variablesReference,
            ...Object.fromEntries(variables.map((/** @type {any} */ each) => [each.name, each])) };
    }
}

/** A client that has started `espion dap`. */
export class Editor extends Client {
    /** @param {Record<string, string>} [environment] */
    constructor(environment = {}) {
        super();
        const adapter = spawn(ESPION, ['dap'],
            { env: { ...process.env, ...environment }, stdio: ['pipe', 'pipe', 'inherit'] });
        this.connect(adapter.stdout, adapter.stdin);
        const closed = once(adapter, 'close');
        this.leave = async () => {
            adapter.stdin.end();
            assert.deepEqual(await closed, [0, null]);
            assert.doesNotMatch(this.output.stderr, /Sanitizer|runtime error/);
        };
        atEnd(this.leave);
    }
}

/** A client on the debugger's channel of a line that is also a terminal, as the page is. */
export class Beside extends Client {
    /** What the terminal has shown since `sees` last matched. */
    screen = '';

    /** @param {number} port */
    constructor(port, terminal = 'ESPION-PIPE') {
        super();
        const socket = this.socket = connect({ port, host: '127.0.0.1', noDelay: true });
        const incoming = new PassThrough();
        const outgoing = new PassThrough();
        const telnet = this.telnet = new Telnet(terminal, {
            send: (bytes) => socket.write(bytes),
            text: (bytes) => { this.screen += Buffer.from(bytes).toString().replaceAll('\r', ''); },
            message: (_, bytes) => incoming.write(Buffer.concat(
                [Buffer.from(`Content-Length: ${bytes.length}\r\n\r\n`), bytes])),
            record() {}, hide() {}, started() {},
        });
        socket.on('data', (bytes) => telnet.receive(Buffer.from(bytes)));
        outgoing.on('data', (framed) =>
            telnet.sendMessage(1, framed.subarray(framed.indexOf('{'))));
        atEnd(() => socket.destroy());
        this.connect(incoming, outgoing);
        telnet.start();
    }

    /** @param {RegExp} pattern */
    async sees(pattern) {
        await eventually(() => assert.match(this.screen, pattern));
        const { screen } = this;
        this.screen = '';
        return screen;
    }

    /** @param {string} line @param {RegExp} reply */
    type(line, reply) {
        this.telnet.sendText(Buffer.from(`${line}\r\n`));
        return this.sees(reply);
    }

    /** @param {string} name @param {RegExp} greeting */
    async logIn(name, greeting) {
        await this.sees(/ESPION ONLINE/);
        await this.type(`login ${name}`, /PASSWORD/);
        await this.type(PASSWORD, greeting);
        return this;
    }
}

/** An editor whose program stands at its first instruction. @param {Source} source */
export async function launched(source, args = {}) {
    const editor = new Editor();
    await editor.begin('launch', { program: source.path, stopOnEntry: true, ...args });
    assert.equal((await editor.halted()).reason, 'entry');
    return editor;
}
