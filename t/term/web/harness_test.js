/** The harness sees the faults that other tests count on it to see. */
import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { errorsOf, seriousFindings, visit } from './browser.js';
import { endAll } from './service.js';

after(endAll);

test('an exception and a button with no name are both reported', async () => {
    const page = await visit('data:text/html,<button></button><script>missing()</script>');
    assert.match(errorsOf(page).join(), /missing is not defined/);
    assert.match((await seriousFindings(page)).join(), /button-name/);
});
