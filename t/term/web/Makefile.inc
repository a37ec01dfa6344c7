# Tests that run in Node, most of them with a browser. service.js and browser.js are their harness.
NODE_TESTS =
NODE_TESTS += t/server/spy/dap/attach_test.js
NODE_TESTS += t/server/spy/dap/launch_test.js
NODE_TESTS += t/term/web/columns_test.js
NODE_TESTS += t/term/web/debugger_test.js
NODE_TESTS += t/term/web/harness_test.js
NODE_TESTS += t/term/web/terminal/keyboard_test.js
NODE_TESTS += t/term/web/terminal/s3270_test.js
NODE_TESTS += t/term/web/terminal/terminal_test.js
NODE_TESTS += t/term/web/panel_test.js
NODE_TESTS += t/term/web/workbench_test.js

TESTS += $(NODE_TESTS)
TEST_EXTENSIONS += .js
JS_LOG_DRIVER = $(LOG_DRIVER)
JS_LOG_COMPILER = $(SHELL) $(srcdir)/t/term/web/run

EXTRA_DIST += eslint.config.js package.json package-lock.json tsconfig.json
