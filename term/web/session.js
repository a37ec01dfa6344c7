/** Which views a visitor and a user are offered, and who has the console. */
import { closeDialogs } from './dialog.js';
import { byId, on } from './dom.js';
import { Store } from './storage.js';

const LOST = 'The connection is lost, and is being made again. Your machine and text are kept.';

/** Output is CP's farewell if it came within so many milliseconds of the session's end. */
const JUST_BEFORE = 2000;

/** @param {import('./main.js').Basics} page */
export function mountSession({ accounts, line, machine, shell }) {
    const lastView = new Store('sessionStorage', 'view');
    let latest = { line: '', at: 0 };

    function showUser() {
        const present = accounts.current !== null || line.returning && line.state !== 'closed';
        byId('user').textContent = accounts.current?.name ?? '';
        byId('logout').hidden = !accounts.current;
        shell.offer('welcome', !present);
        shell.offer('workbench', present);
        if (present && shell.current === 'welcome')
            shell.show(lastView.get() === 'terminal' ? 'terminal' : 'workbench');
        if (!present && shell.current !== 'terminal' && shell.current !== 'welcome')
            shell.show('welcome');
    }

    function placeConsole() {
        if (line.user)
            machine.takeConsole(shell.current !== 'terminal');
    }

    on(accounts, 'begin', showUser);
    on(accounts, 'end', () => {
        closeDialogs();
        lastView.set(null);
        showUser();
        byId('farewell').textContent = Date.now() - latest.at < JUST_BEFORE ? latest.line
            : 'Your session has ended.';
    });
    on(machine, 'output', (text) => {
        latest = { line: text.trimEnd().split('\n').at(-1), at: Date.now() };
    });
    on(line, 'user', () => {
        showUser();
        placeConsole();
    });
    on(line, 'state', () => {
        showUser();
        byId('outage').hidden = line.state !== 'lost';
        byId('outage').textContent = line.returning ? LOST
            : 'The service does not answer. The page keeps trying.';
    });
    on(shell, 'view', () => {
        if (accounts.current)
            lastView.set(shell.current);
        if (shell.current === 'welcome')
            byId('name').focus({ preventScroll: true });
        placeConsole();
    });
    on(machine, 'screen', () => shell.show('terminal'));
    showUser();
}
