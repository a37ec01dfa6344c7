libserver_a_SOURCES += \
	server/spy/activity.c server/spy/activity.h \
	server/spy/alter.c \
	server/spy/arithmetic.c \
	server/spy/coupling.c server/spy/coupling.h \
	server/spy/definitions.c server/spy/definitions.h \
	server/spy/draft.c \
	server/spy/dump.c \
	server/spy/examine.c \
	server/spy/expression.c \
	server/spy/form.c server/spy/form.h \
	server/spy/function.c \
	server/spy/handlers.h \
	server/spy/list.c \
	server/spy/operations.c server/spy/operations.h \
	server/spy/panel.c server/spy/panel.h \
	server/spy/panel_view.c \
	server/spy/place.c server/spy/place.h \
	server/spy/profile.c server/spy/profile.h \
	server/spy/registers.c \
	server/spy/report.c \
	server/spy/request.c server/spy/request.h \
	server/spy/run.c server/spy/run.h \
	server/spy/run_requests.c \
	server/spy/script.c server/spy/script.h \
	server/spy/spy.h \
	server/spy/stop_requests.c \
	server/spy/stops.c server/spy/stops.h \
	server/spy/table.c \
	server/spy/trace.c server/spy/trace.h \
	server/spy/trace_requests.c

BUILTIN_SYSTEMS += SPY=conf/lab/subsystem.asm,conf/spy/spy.asm
BUILTIN_INPUTS += conf/spy/spy.asm
BUILTIN_SYSTEMS += TURNS=conf/spy/turns.asm
BUILTIN_INPUTS += conf/spy/turns.asm

libtest_a_SOURCES += t/server/spy/workbench.c t/server/spy/workbench.h
SUITES += t/server/spy/transparency_test
EXTRA_DIST += t/server/spy/restless.asm
DIALOGUES += \
	t/server/spy/espionage_test.py \
	t/server/spy/guests_test.py \
	t/server/spy/limits_test.py \
	t/server/spy/panel_test.py \
	t/server/spy/requests_test.py \
	t/server/spy/thesis_test.py \
	t/server/spy/tutorial_test.py
EXTRA_DIST += t/fixtures/definitions-1.spy t/server/spy/loader.asm t/support/spying.py

SUITES += t/fuzz/request_fuzz
EXTRA_DIST += t/fuzz/request
THREADED += t/server/spy/espionage_test.py t/server/spy/panel_test.py
