/** Makes the page's parts, and hands each what they share. */
import { Accounts } from './accounts.js';
import { mountDebugger } from './debugger/debugger.js';
import { Line } from './line.js';
import { mountLogin } from './login.js';
import { Machine } from './machine.js';
import { mountPanel } from './panel/panel.js';
import { Requests } from './requests.js';
import { mountSession } from './session.js';
import { Shell } from './shell.js';
import { mountTerminal } from './terminal/terminal.js';
import { mountUsers } from './users.js';
import { Workbench } from './workbench/workbench.js';

/**
 * @typedef {object} Basics
 * @property {Line} line
 * @property {Shell} shell
 * @property {Requests} requests
 * @property {Machine} machine
 * @property {Accounts} accounts
 */
/** @typedef {Basics & {workbench: Workbench}} Page */

const line = new Line();
const shell = new Shell();
const requests = new Requests(line);
const machine = new Machine(line, requests);
const basics = { line, shell, requests, machine, accounts: new Accounts(line, requests) };

/** @type {Page} */
const page = { ...basics, workbench: new Workbench(basics) };

mountDebugger(page);
mountTerminal(page);
mountPanel(page);
mountUsers(page);
mountLogin(page);
mountSession(page);
