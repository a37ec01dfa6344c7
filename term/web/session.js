/** Which views a visitor and a user are offered, who has the console, and the way out. */
import { closeDialogs, insist } from './dialog.js';
import { byId, on } from './dom.js';
import { Store } from './storage.js';

const LOST = 'The connection is lost, and is being made again. Your machine and text are kept.';

/** Output is CP's farewell if it came within so many milliseconds of the session's end. */
const JUST_BEFORE = 2000;

/** @param {import('./main.js').Page} page */
async function logOut({ accounts, line, machine, workbench }) {
    const unsaved = workbench.documents.unsaved();
    if (accounts.current?.guest) {
        await insist('Log out?', "A guest's machine is erased, with all its files. " +
            'Download what you want to keep.', 'Log out');
    } else if (unsaved.length > 0) {
        const SAVE = 'Save and log out';
        const choice = await insist('Save first?', `Not saved: ${unsaved.join(', ')}.`, SAVE,
            'Discard and log out');
        const { documents, filing } = workbench;
        for (const title of unsaved)
            await (choice === SAVE ? filing.save(title) : documents.close(title));
    }
    // A fresh page keeps nothing of this user's, on the terminal's paper or anywhere else.
    const restart = () => location.reload();
    accounts.addEventListener('end', restart, { once: true });
    await machine.function('LOGOUT').catch((error) => {
        if (line.user) {
            accounts.removeEventListener('end', restart);
            throw error;
        }
    });
}

/** @param {import('./main.js').Page} page */
export function mountSession(page) {
    const { accounts, line, machine, shell } = page;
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

    on(accounts, 'begin', () => {
        showUser();
        if (shell.current === 'workbench')
            page.workbench.editor.focus();
    });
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
    byId('logout').addEventListener('click',
        () => shell.attempt('You are still logged in', () => logOut(page)));
    showUser();
}
