/** Printed output as a 1403 left it: on fanfold paper, with green bars and sprocket holes. */
import { element } from '../dom.js';

const LINES_ON_A_PAGE = 66;
const LINES_IN_A_BAR = 3;
const MOST_PAGES = 2000;

/** A form feed starts a page, and so does the end of the paper. @param {string} text */
export function pagesOf(text) {
    return text.replace(/^\f/, '').replace(/\f\n?$/, '').split('\f').flatMap((form) => {
        const lines = form.replace(/\r?\n$/, '').split(/\r?\n/);
        return Array.from({ length: Math.ceil(lines.length / LINES_ON_A_PAGE) },
            (_, page) => lines.slice(page * LINES_ON_A_PAGE, (page + 1) * LINES_ON_A_PAGE));
    });
}

/** What follows a carriage return is printed over the line. @param {string} line */
function strikes(line) {
    const [first, ...over] = line.split('\r');
    return [...over.map((text) => element('span', { class: 'over', 'aria-hidden': 'true' }, text)),
        `${first}\n`];
}

/** It scrolls by itself, in whatever room it is given. @param {string} text */
export function greenBar(text) {
    const pages = pagesOf(text);
    const sheets = pages.slice(0, MOST_PAGES).map((lines) => {
        const sheet = element('pre', {}, ...lines.flatMap(strikes));
        const bars = Math.ceil(lines.length / (2 * LINES_IN_A_BAR)) * 2;
        sheet.style.setProperty('--lines', String(bars * LINES_IN_A_BAR));
        return sheet;
    });
    const widest = pages.flat().flatMap((line) => line.split('\r'))
        .reduce((most, line) => Math.max(most, line.length), 80);
    const paper = element('div', { class: 'greenbar', tabindex: 0, role: 'group',
        'aria-label': 'Printed output' }, ...sheets, pages.length > MOST_PAGES &&
        element('p', {}, `For the other ${pages.length - MOST_PAGES} pages, download the file.`));
    paper.style.setProperty('--columns', String(widest));
    return paper;
}
