# One non-recursive build. The Makefile.inc of each top folder lists that folder's files.

AUTOMAKE_OPTIONS = nostdinc
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) -I. $(DEPS_CFLAGS) $(CHECK_CFLAGS)
AM_CFLAGS = -std=gnu11 -pthread $(WARNINGS)
ARFLAGS = cr

noinst_LIBRARIES = libemu.a libterm.a libserver.a
PRODUCT_LIBS = libserver.a libterm.a libemu.a $(DEPS_LIBS)

bin_PROGRAMS = espion
espion_SOURCES = server/cli/main.c
espion_LDADD = $(PRODUCT_LIBS)
espion_DEPENDENCIES = $(noinst_LIBRARIES)

CLEANFILES =
EXTRA_DIST = README.md quickstart docs

include emu/Makefile.inc
include term/Makefile.inc
include server/Makefile.inc
include conf/Makefile.inc
include conf/editors/Makefile.inc
include conf/host/Makefile.inc
include t/Makefile.inc

nodist_libserver_a_SOURCES += web_files.c
