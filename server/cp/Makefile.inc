libserver_a_SOURCES += \
	server/cli/commands.h \
	server/cli/run.c \
	server/cli/serve.c \
	server/cli/stdio_port.c server/cli/stdio_port.h \
	server/cli/usage.c server/cli/usage.h \
	server/cp/arrival.c \
	server/cp/call.c \
	server/cp/chores.c server/cp/chores.h \
	server/cp/clock.c server/cp/clock.h \
	server/cp/console.c \
	server/cp/cp.c server/cp/cp.h \
	server/cp/crew.c server/cp/crew.h \
	server/cp/dialogue.c server/cp/dialogue.h \
	server/cp/dispatcher.c server/cp/dispatcher.h \
	server/cp/doorkeeper.c server/cp/doorkeeper.h \
	server/cp/function.h \
	server/cp/hibernate.c \
	server/cp/keyboard.c \
	server/cp/log.c server/cp/log.h \
	server/cp/login.c \
	server/cp/logout.c \
	server/cp/slice.c \
	server/cp/threads.c server/cp/threads.h \
	server/cp/typed.c server/cp/typed.h \
	server/cp/user.c server/cp/user.h \
	server/cp/vm.c server/cp/vm.h \
	server/cp/watch.c server/cp/watch.h \
	server/cp/functions/display.c \
	server/cp/functions/handlers.h \
	server/cp/functions/lookup.c \
	server/cp/functions/machine.c \
	server/cp/functions/operator.c \
	server/cp/functions/query.c \
	server/cp/functions/session.c \
	server/cp/functions/store.c \
	server/cp/functions/table.c

SUITES += t/server/cp/classes_test
DIALOGUES += \
	t/readme_test.py \
	t/server/cli/run_test.py \
	t/server/cp/login_test.py \
	t/server/cp/machine_test.py \
	t/server/cp/operator_test.py
THREADED += t/server/cp/login_test.py t/server/cp/machine_test.py t/server/cp/operator_test.py
EXTRA_DIST += t/fixtures/machine-1
SUITES += t/fuzz/diagnose_fuzz t/fuzz/functions_fuzz t/fuzz/saved_machine_fuzz
EXTRA_DIST += t/fuzz/diagnose t/fuzz/functions t/fuzz/saved_machine
