/** Finds the places that the assembler's messages, and the report of a fault, point to. */

/**
 * @typedef {object} Problem
 * @property {string} title of the file
 * @property {number} line from 1
 * @property {number} column from 1
 * @property {number} length of the words that are to blame; zero if none are
 * @property {'error' | 'warning'} severity
 * @property {string} message with its remedy
 */

/** Starts a line that names a place: `SUM ASSEMBLE:4:10:` or `SUM ASSEMBLE:4:`. */
export const PLACE = /^([\w$#@+-]{1,8} [\w$#@+-]{1,8}):(\d+):(?:(\d+):)?/;

const MOST_DETAILS = 12; // lines

/**
 * A message is its first line, the statement, a row of marks under the words, and any remedies.
 * @param {string} first what follows the place
 * @param {string[]} after the lines that follow
 */
function readMessage(first, after) {
    const [, severity, cause] = /^ (error|warning): (.*)/.exec(first) ?? [];
    const end = after.findIndex((line) => !/^ +(\d* ?\||=)/.test(line));
    const details = after.slice(0, end < 0 ? undefined : end).join('\n');
    const remedies = [...details.matchAll(/^ += (.*)/gm)].map((found) => found[1]);
    return severity && {
        severity: /** @type {Problem['severity']} */ (severity),
        length: /^ +\| +(\^~*)/m.exec(details)?.[1].length ?? 0,
        message: [cause, ...remedies].join('; '),
    };
}

/**
 * A fault is named on the line before its place. Any advice follows the indented lines after it.
 * @param {string} before
 * @param {string[]} after
 */
function readFault(before, after) {
    const name = /^([A-Z][^a-z]*) AT [0-9A-F]{4,}/.exec(before)?.[1];
    const next = after.find((line) => !line.startsWith(' ')) ?? '';
    const message = /[a-z].*\.$/.test(next) ? `${name}. ${next}` : name;
    return message && name && { severity: /** @type {const} */ ('error'), length: 0, message };
}

/** @param {string} output of RUN, DEBUG or ASSEMBLE @returns {Problem[]} */
export function findProblems(output) {
    const lines = output.split('\n');
    return lines.flatMap((text, index) => {
        const place = PLACE.exec(text);
        const after = lines.slice(index + 1, index + 1 + MOST_DETAILS);
        const found = place && (readMessage(text.slice(place[0].length), after) ||
            readFault(lines[index - 1] ?? '', after));
        return found
            ? [{ title: place[1], line: Number(place[2]), column: Number(place[3] ?? 1), ...found }]
            : [];
    });
}
