/** The way out, which first asks about what would be lost. */
import { insist } from './dialog.js';
import { byId } from './dom.js';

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
export function mountLogout(page) {
    byId('logout').addEventListener('click',
        () => page.shell.attempt('You are still logged in', () => logOut(page)));
}
