/**
 * How soon the page shows a step, and a drag of the timeline, after a hundred million instructions.
 * Each time is by the page's clock, from the user's act until the frame that has the new registers.
 */
import { endAll, entry, serve } from '../term/web/service.js';
import { User } from '../term/web/user.js';

const REPEATS = 40;

/** It calls a routine, computes in decimal, and stores all over two megabytes. */
const PROGRAM = `\
SWEEP    CSECT
         USING SWEEP,15
         L     6,=A(X'100000')
         L     7,=F'12500000'
LOOP     LA    3,68(,3)
         N     3,=X'001FFFFC'
         BAL   9,NOTE
         LA    4,1(,4)
         BCT   7,LOOP
         SR    15,15
         BR    14
NOTE     ST    3,0(3,6)
         AP    LAPS,=P'1'
         BR    9
LAPS     DC    PL8'0'
         END
`;

/**
 * Runs in the page.
 * @param {string | number} act the class of a button to press, or a share of the timeline
 * @returns {Promise<number>}
 */
function timed(act) {
    const registers = /** @type {Element} */ (document.querySelector('.registers'));
    const slider = /** @type {HTMLInputElement} */ (document.querySelector('#timeline input'));
    const began = performance.now();
    const shown = new Promise((resolve) => new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)));
    }).observe(registers, { childList: true }));
    if (typeof act === 'string') {
        /** @type {HTMLElement} */ (document.querySelector(`#strip .${act}`)).click();
    } else {
        slider.dispatchEvent(new Event('pointerdown'));
        slider.valueAsNumber = Math.round(+slider.min + act * (+slider.max - +slider.min));
        slider.dispatchEvent(new Event('input'));
    }
    return shown;
}

/** @param {User} user @param {string} what @param {(count: number) => string | number} act */
async function report(user, what, act) {
    /** @type {number[]} */
    const times = [];
    for (let count = 0; count < REPEATS; count++) {
        await new Promise((resolve) => setTimeout(resolve, 150));
        times.push(await user.page.evaluate(timed, act(count)));
    }
    const [median, ninth] = [0.5, 0.9].map(
        (share) => times.sort((a, b) => a - b)[Math.floor(share * REPEATS)].toFixed());
    console.log(`${what}: ${median} ms in the median, ${ninth} at the ninth decile`);
}

try {
    const service = await serve({
        directory: entry('ANN', ['IPL LAB', 'MDISK 191 2314 1 5 ANN W'], { storage: '4M' }) });
    const user = await User.arrive(service, 'ann');
    await user.write('sweep', PROGRAM);
    await user.press('Debug');
    await user.sees('#state', /SPY/);
    await user.type('break :10');
    await user.sees('#cause', /Stopped/);
    await user.press('Go');
    console.log(await user.sees('#moment', /100,000,00\d of/));
    await report(user, 'A step back', () => 'stepBack');
    await report(user, 'A step', () => 'stepIn');
    await report(user, 'A drag to a far place', (count) => (count + 1) * 0.618034 % 1);
} finally {
    await endAll();
}
