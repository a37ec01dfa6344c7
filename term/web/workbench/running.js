/** Run, Debug and Stop. Each is what the user could have typed, and shows as that. */
import { insist } from '../dialog.js';
import { on } from '../dom.js';
import { nameOf, typeOf } from './lab.js';

/** Milliseconds: for a command that is just ending, and for LAB to start. */
const MOMENT = 400;
const STARTING = 20_000;

export class Running {
    /** A command from here is under way. It can be stopped unasked, as it holds nothing unsaved. */
    #own = false;
    /** The user has only waited since then, and so would type what the program asks for. */
    #attending = false;
    #workbench;
    #machine;

    /** @param {import('./workbench.js').Workbench} workbench */
    constructor(workbench) {
        this.#workbench = workbench;
        const machine = this.#machine = workbench.page.machine;
        on(machine, 'status', () => {
            const { ready, state, system } = machine.status;
            if (ready || system !== 'LAB') {
                this.#own = false;
            } else if (state === 'VM' && this.#own && this.#attending && workbench.hasKeyboard) {
                this.#attending = false;
                workbench.focusConsole();
            }
        });
        on(workbench.editor, 'change', () => { this.#attending = false; });
    }

    /** True if LAB is loaded, and away from its prompt. */
    get busy() {
        const { ready, system, state } = this.#machine.status;
        return system === 'LAB' && !ready && state !== '';
    }

    /** Brings the machine to LAB's prompt. It asks before it ends what might hold unsaved work. */
    async reachLab() {
        const machine = this.#machine;
        await machine.until(({ state }) => state !== '', STARTING);
        const { system, coupled } = machine.status;
        const harmless = this.#own || (system === null && !coupled);
        if (await machine.until(({ ready }) => ready, harmless ? 0 : MOMENT))
            return;
        if (!harmless) {
            await insist('Your machine is busy', system === 'LAB'
                ? 'LAB is in the middle of something: an editor, a program, or SPY. Starting it ' +
                  'afresh ends that. Your saved files are safe.'
                : 'It holds another system, which is lost if LAB is loaded.', 'Start LAB');
        }
        await machine.load('LAB');
        if (!await machine.until(({ ready }) => ready, STARTING))
            throw new Error('LAB has not come to its prompt; see the console');
    }

    /** Saves every file that has changed, and types a command of LAB's. @param {string} command */
    async #command(command) {
        this.#workbench.showConsole();
        await this.reachLab();
        await this.#workbench.filing.saveAll();
        this.#machine.type(command);
        this.#own = this.#attending = true;
    }

    /** @param {string} title */
    run(title) {
        return this.#command(`${typeOf(title) === 'EXEC' ? 'EXEC' : 'RUN'} ${nameOf(title)}`);
    }

    /** @param {string} title */
    debug(title) {
        return this.#command(`DEBUG ${nameOf(title)}`);
    }
}
