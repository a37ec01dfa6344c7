# One non-recursive build. Each folder's Makefile.inc lists its sources and its tests.

AUTOMAKE_OPTIONS = nostdinc
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) -I. $(DEPS_CFLAGS) $(CHECK_CFLAGS)
AM_CFLAGS = -std=gnu11 -pthread $(WARNINGS)
ARFLAGS = cr

noinst_LIBRARIES = libemu.a libterm.a libserver.a
libemu_a_SOURCES =
libterm_a_SOURCES =
libserver_a_SOURCES =
nodist_libserver_a_SOURCES =
PRODUCT_LIBS = libserver.a libterm.a libemu.a $(DEPS_LIBS)

bin_PROGRAMS = espion
espion_SOURCES = server/cli/main.c
espion_LDADD = $(PRODUCT_LIBS)
espion_DEPENDENCIES = $(noinst_LIBRARIES)

noinst_PROGRAMS =
EXTRA_PROGRAMS =
CLEANFILES =
EXTRA_DIST = README.md quickstart docs t/bench t/soak.py

# A Check suite is one file, listed in SUITES without its ".c". A dialogue is a Python file.
# THREADED names those of either kind that are also run under TSan.
SUITES =
DIALOGUES =
THREADED =
check_LIBRARIES = libtest.a
libtest_a_SOURCES = \
	t/support/inside.c t/support/inside.h \
	t/support/main.c t/support/suite.h \
	t/support/scratch.c t/support/scratch.h
check_PROGRAMS = $(SUITES)
LDADD = libtest.a $(PRODUCT_LIBS) $(CHECK_LIBS)
EXTRA_DIST += $(DIALOGUES) t/support/tap.py t/support/dialogue.py t/support/programs.py t/support/check

TESTS = $(DIALOGUES) $(SUITES)
TEST_EXTENSIONS = .py
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/aux/tap-driver.sh
PY_LOG_DRIVER = $(LOG_DRIVER)
PY_LOG_COMPILER = $(PYTHON) -B $(srcdir)/t/support/tap.py
AM_TESTS_ENVIRONMENT = export ESPION='$(abs_builddir)/espion' ESPION_SOURCE='$(abs_srcdir)';

.PHONY: bench check-threaded
bench: all
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/t/bench/all.py

check-threaded:
	$(MAKE) $(AM_MAKEFLAGS) check TESTS='$(THREADED)' \
	    check_PROGRAMS="$$(for t in $(THREADED); do case $$t in *.py) ;; *) printf '%s ' $$t; esac; done)"

include emu/Makefile.inc
include emu/base/Makefile.inc
include emu/io/Makefile.inc
include emu/media/Makefile.inc
include emu/asm/Makefile.inc
include emu/debug/Makefile.inc
include term/Makefile.inc
include server/net/Makefile.inc
include server/cp/Makefile.inc
include server/cp/site/Makefile.inc
include server/cp/diagnose/Makefile.inc
include server/spy/Makefile.inc
include conf/Makefile.inc
include conf/host/Makefile.inc
