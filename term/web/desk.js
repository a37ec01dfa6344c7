/** The parts that need a login. They are most of the page, and load while the visitor reads it. */
import { mountDebugger } from './debugger/debugger.js';
import { byId, element, on } from './dom.js';
import { mountLogout } from './logout.js';
import { mountUsers } from './users.js';
import { Workbench } from './workbench/workbench.js';

const LIBRARY_STYLES = ['vendor/codemirror/lib/codemirror.css',
    'vendor/codemirror/addon/dialog/dialog.css'];
const OWN_STYLES = ['workbench/workbench.css', 'workbench/editor.css', 'debugger/debugger.css',
    'users.css'];

/** The library's go first, so that ours win. */
function loadStyles() {
    const [library, own] = [LIBRARY_STYLES, OWN_STYLES].map(
        (names) => names.map((href) => element('link', { rel: 'stylesheet', href })));
    byId('style').before(...library);
    byId('style').after(...own);
    return Promise.all([...library, ...own].map((link) => new Promise((resolve, reject) => {
        link.onload = resolve;
        link.onerror = () => reject(new Error(`${link.href} has not loaded`));
    })));
}

/** @param {import('./main.js').Basics} basics */
export async function mountDesk(basics) {
    await loadStyles();
    const { accounts, shell } = basics;
    const workbench = new Workbench(basics);
    const page = { ...basics, workbench };
    shell.offer('workbench', false);
    mountDebugger(page);
    mountUsers(page);
    mountLogout(page);
    on(shell, 'view', () => shell.current === 'panel' && workbench.lendConsole(byId('panel')));
    on(accounts, 'begin', () => queueMicrotask(() => { // once the view has been chosen
        if (shell.current === 'workbench')
            workbench.editor.focus();
    }));
}
