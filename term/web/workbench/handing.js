/** Submit: the console functions SUBMIT and CHECK. */
import { insist, tell } from '../dialog.js';
import { isRefusal } from '../requests.js';

const HAND_IN = 'Hand it in';
const WHICH = /say FOR which assignment: (.*)/;

/**
 * The reply; or, if CP cannot tell which assignment is meant, the reply for the one then chosen.
 * @param {import('../machine.js').Machine} machine
 * @param {string} line
 */
async function forAssignment(machine, line) {
    try {
        return await machine.function(line);
    } catch (error) {
        const open = WHICH.exec(String(error))?.[1].split(', ');
        if (!open)
            throw error;
        const chosen = await insist('For which assignment?', 'Several are open.', ...open);
        return machine.function(`${line} FOR ${chosen}`);
    }
}

/** @param {import('./workbench.js').Workbench} workbench @param {string} title */
export async function handIn({ filing, page: { machine, shell } }, title) {
    const choice = await insist(`Hand in ${title}?`, (await machine.function('SUBMIT')).trim(),
        HAND_IN, 'Only try the public cases');
    await filing.saveAll();
    if (choice === HAND_IN) {
        await tell('It is handed in', (await forAssignment(machine, `SUBMIT ${title}`)).trim());
        return;
    }
    shell.notify('Running the cases…');
    const verdicts = await forAssignment(machine, `CHECK ${title}`).catch((error) => {
        if (!isRefusal(error, 'FAILED'))
            throw error;
        return String(error.message); // CHECK fails if any case does
    });
    await tell('The public cases', verdicts.trim().replace(/^\? /, ''));
}
