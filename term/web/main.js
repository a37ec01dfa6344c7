/** Makes what a visitor sees first, and then fetches the parts that only a user needs. */
import { Accounts } from './accounts.js';
import { byId, element } from './dom.js';
import { Line } from './line.js';
import { mountLogin } from './login.js';
import { Machine } from './machine.js';
import { mountPanel } from './panel/panel.js';
import { Requests } from './requests.js';
import { mountSession } from './session.js';
import { Shell } from './shell.js';
import { mountTerminal } from './terminal/terminal.js';

/**
 * @typedef {object} Basics
 * @property {Line} line
 * @property {Shell} shell
 * @property {Requests} requests
 * @property {Machine} machine
 * @property {Accounts} accounts
 * @property {Promise<void>} whole settles once the parts of desk.js are there too
 */
/** @typedef {Basics & {workbench: import('./workbench/workbench.js').Workbench}} Page */

/** They fail to load if the service was built without CodeMirror, or the network has failed. */
async function completePage() {
    try {
        await (await import('./desk.js')).mountDesk(page);
    } catch (error) {
        document.querySelector('main')?.replaceChildren(
            element('p', { class: 'unloaded', role: 'alert' },
                'The workbench has not loaded. If a reload does not mend that, ' +
                    'this service was built without CodeMirror. ',
                element('a', { href: 'terminal/' }, 'The terminal works without it.')));
        byId('views').hidden = true;
        throw error;
    }
}

/** Once the service has answered, or failed to; at once for a user who is coming back. */
function afterFirstSight() {
    return new Promise((resolve) => {
        if (line.returning)
            resolve(null);
        line.addEventListener('state', () => requestAnimationFrame(resolve), { once: true });
        byId('login').addEventListener('submit', resolve, { once: true });
    });
}

const line = new Line();
const requests = new Requests(line);
const whole = afterFirstSight().then(completePage);

/** @type {Basics} */
const page = { line, requests, whole, shell: new Shell(), machine: new Machine(line, requests),
    accounts: new Accounts(line, requests, whole) };

mountPanel(page);
mountLogin(page);
if (line.returning) {
    byId('welcome').hidden = true;
    await whole;
}
mountTerminal(page);
mountSession(page);
