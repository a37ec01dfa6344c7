/** The page that has a terminal and nothing else. */
import { byId } from '../dom.js';
import { Line } from '../line.js';
import { Requests } from '../requests.js';
import { Spool } from '../spool.js';
import { Terminal } from './terminal.js';

const line = new Line();
new Terminal(line, byId('alone'), { spool: new Spool(new Requests(line)) }).focus();
