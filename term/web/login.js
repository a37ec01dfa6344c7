/** The form with which a visitor logs in, the site's banner, and its guests. */
import { choose } from './dialog.js';
import { button, byId, element } from './dom.js';
import { sentenceOf } from './shell.js';

/** CP's advice to a user who is logged in at another terminal. */
const ELSEWHERE = /\bHERE\b/;

/** @param {import('./main.js').Basics} page */
export function mountLogin({ line, machine, shell, whole }) {
    const name = /** @type {HTMLInputElement} */ (byId('name'));
    const password = /** @type {HTMLInputElement} */ (byId('password'));
    let busy = false;

    /** @param {string} user @param {string} secret */
    async function enter(user, secret) {
        try {
            await line.login(user, secret, { here: false });
        } catch (error) {
            if (!ELSEWHERE.test(String(error)) || !await choose('You are logged in elsewhere',
                'Your machine can be brought here as it is. The other terminal is then dropped.',
                'Bring it here'))
                throw error;
            await line.login(user, secret, { here: true });
        }
    }

    /** The console is taken first, so that the greeting goes to the workbench.
     * @param {string} user @param {string} secret */
    async function logIn(user, secret) {
        if (busy)
            return;
        busy = true;
        byId('login-refusal').textContent = '';
        try {
            await whole;
            machine.takeConsole(true);
            await enter(user, secret);
            name.value = '';
        } catch (error) {
            machine.takeConsole(false);
            byId('login-refusal').textContent = sentenceOf(error);
            password.focus();
        }
        password.value = '';
        busy = false;
    }

    function showSite() {
        byId('banner').textContent = line.banner.trimEnd();
        byId('banner').hidden = !line.banner.trim();
        byId('guests').hidden = line.guests.length === 0;
        byId('guests').replaceChildren(
            element('p', { class: 'faint' }, 'No account? Have a machine until you leave.'),
            ...line.guests.map((guest) => button(`Visit as ${guest}`, () => logIn(guest, ''))));
    }

    byId('login').addEventListener('submit', (event) => {
        event.preventDefault();
        logIn(name.value.trim(), password.value);
    });
    byId('to-terminal').addEventListener('click', () => shell.show('terminal'));
    line.addEventListener('greeting', showSite);
}
