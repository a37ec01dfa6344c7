/** Makes the README's picture. From the top of the tree: node t/term/web/picture.js */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { SOURCE, endAll, serve } from './service.js';
import { User } from './user.js';

try {
    const user = await User.arrive(await serve(), 'demo',
        { viewport: { width: 1280, height: 800 } });
    await user.write('payroll', readFileSync(new URL('payroll.asm', import.meta.url), 'utf8'));
    await user.press('Debug');
    await user.sees('#cause', /Stopped/);
    await user.press('Go');
    await user.sees('#cause', /DATA EXCEPTION/);
    await user.press('Step back');
    await user.sees('.current-stop', /BCT/);
    await user.press('Step back');
    await user.sees('.current-stop', /LA/);
    await user.page.getByRole('button', { name: /^TOTAL / }).click();
    await user.sees('#blame', /Line 7/);
    await user.page.mouse.move(0, 0);
    await user.page.screenshot({ path: join(SOURCE, 'docs/pictures/workbench.png') });
} finally {
    await endAll();
}
