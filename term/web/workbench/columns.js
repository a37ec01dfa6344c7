/** The fields of a statement, and where Tab leads. Columns count from 0 here. */

export const CONTINUATION_COLUMN = 71;
export const CARD = 80;

/** The operation, the operands, the remark. */
const TAB_STOPS = [9, 15, 35];
const CONTINUED_AT = 15;

/** @typedef {{kind: string, from: number, to: number}} Field */

/** @param {number} column */
export function nextStop(column) {
    return TAB_STOPS.find((stop) => stop > column) ?? column + 1;
}

/** @param {number} column */
export function previousStop(column) {
    return TAB_STOPS.findLast((stop) => stop < column) ?? 0;
}

/**
 * Turns tabs into blanks as the card reader does, with a stop at every eighth column.
 * @param {string} line
 * @param {number} [start] the column at which the text will stand
 */
export function withoutTabs(line, start = 0) {
    return line.split('\t').reduce(
        (done, part) => done + ' '.repeat(8 - (start + done.length) % 8) + part);
}

/** @param {string} line */
function isComment(line) {
    return /^(\*|\.\*|\/\/|\/\*)/.test(line);
}

/**
 * Parts the operands into strings and the rest. They end at a blank outside any string.
 * The quote of an attribute, as in L'TOTAL, opens none.
 * @param {string} text
 * @param {number} start
 * @param {boolean} quoted a string is open from the line before
 */
function operandFields(text, start, quoted) {
    const piece = /((?<![\w$#@&])[LTKNISDO]'(?=[A-Z$#@_&*=]))|('[^']*'?)|[^' ]/iy;
    /** @type {Field[]} */
    const fields = [];
    let end = start;
    if (quoted) {
        end = text.indexOf("'", start) + 1 || text.length;
        fields.push({ kind: 'string', from: start, to: end });
        quoted = !text.includes("'", start);
    }
    piece.lastIndex = end;
    for (let found; (found = piece.exec(text)); end = piece.lastIndex) {
        const kind = found[2] ? 'string' : 'operands';
        const last = fields.at(-1);
        if (last?.kind === kind)
            last.to = piece.lastIndex;
        else
            fields.push({ kind, from: end, to: piece.lastIndex });
        quoted = kind === 'string' && (found[2].length === 1 || !found[2].endsWith("'"));
    }
    return { fields, end, quoted };
}

/** Cuts the fields to the line, and adds what no card could hold. @param {string} line
 * @param {Field[]} fields */
function within(line, fields) {
    return [...fields, { kind: 'excess', from: CARD, to: line.trimEnd().length }]
        .map((field) => ({ ...field, to: Math.min(field.to, line.length) }))
        .filter(({ from, to }) => from < to);
}

/**
 * What a line leaves for the next: it is not continued, or in its operands, a string or a remark.
 * @typedef {'' | 'operands' | 'string' | 'remark'} Carry
 */

/**
 * @param {string} line
 * @param {Carry} [carried] from the line before
 * @returns {{fields: Field[], carry: Carry}}
 */
export function parseLine(line, carried = '') {
    if (!carried && isComment(line))
        return { fields: within(line, [{ kind: 'remark', from: 0, to: CARD }]), carry: '' };
    const text = line.slice(0, CONTINUATION_COLUMN);
    const [, label, gap, operation, lead] = /^(\S*)(\s*)(\S*)(\s*)/.exec(text) ?? [];
    const at = label.length + gap.length;
    const heading = carried ? [] : [{ kind: 'label', from: 0, to: label.length },
        { kind: 'operation', from: at, to: at + operation.length }];
    const start = carried ? CONTINUED_AT : at + operation.length + lead.length;
    const { fields, end, quoted } = carried === 'remark' ? { fields: [], end: 0, quoted: false }
        : operandFields(text, start, carried === 'string');
    const goesOn = end === CONTINUATION_COLUMN || text[end - 1] === ',';
    return {
        fields: within(line, [...heading, ...fields, { kind: 'remark', from: end, to: text.length },
            { kind: 'continuation', from: CONTINUATION_COLUMN, to: CONTINUATION_COLUMN + 1 },
            { kind: 'remark', from: CONTINUATION_COLUMN + 1, to: CARD }]),
        carry: !/\S/.test(line.charAt(CONTINUATION_COLUMN)) ? ''
            : quoted ? 'string' : goesOn ? 'operands' : 'remark',
    };
}

/** The line's operation in capitals, or ''. @param {string} line */
export function operationOf(line) {
    const field = parseLine(line).fields.find(({ kind }) => kind === 'operation');
    return field ? line.slice(field.from, field.to).toUpperCase() : '';
}
