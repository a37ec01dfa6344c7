# What goes into the program itself; see server/host/builtin.h.

# NAME=SOURCE,SOURCE...: assembled, linked in that order, and saved. NAME:MODEL=... is for
# another machine than the System/360.
BUILTIN_SYSTEMS = \
	ASA:debraine=conf/asa/asa.asm \
	EXEC6:dps6=conf/dps6/exec6/exec6.asm \
	LAB=conf/lab/lab.asm \
	SPY=conf/lab/subsystem.asm,conf/spy/spy.asm \
	TURNS=conf/spy/turns.asm \
	WALL=conf/wall/wall.asm

# All that those systems are made from.
BUILTIN_INPUTS = \
	conf/asa/ahead.copy \
	conf/asa/asa.asm \
	conf/asa/assemble.copy \
	conf/asa/authorise.copy \
	conf/asa/batch.copy \
	conf/asa/command.copy \
	conf/asa/device.copy \
	conf/asa/directory.copy \
	conf/asa/dispatch.copy \
	conf/asa/display.copy \
	conf/asa/drum.copy \
	conf/asa/edit.copy \
	conf/asa/files.copy \
	conf/asa/install.copy \
	conf/asa/interrupt.copy \
	conf/asa/layouts.copy \
	conf/asa/linkage.copy \
	conf/asa/lowcore.copy \
	conf/asa/message.copy \
	conf/asa/mount.copy \
	conf/asa/pager.copy \
	conf/asa/program.copy \
	conf/asa/service.copy \
	conf/asa/startup.copy \
	conf/asa/terminal.copy \
	conf/asa/users.copy \
	conf/dps6/exec6/command.copy \
	conf/dps6/exec6/console.copy \
	conf/dps6/exec6/disk.copy \
	conf/dps6/exec6/exec6.asm \
	conf/dps6/exec6/files.copy \
	conf/dps6/exec6/keyboard.copy \
	conf/dps6/exec6/layouts.copy \
	conf/dps6/exec6/linkage.copy \
	conf/dps6/exec6/programs.copy \
	conf/dps6/exec6/scan.copy \
	conf/dps6/exec6/startup.copy \
	conf/dps6/exec6/tasks.copy \
	conf/dps6/exec6/traps.copy \
	conf/lab/access.copy \
	conf/lab/area.copy \
	conf/lab/catalog.copy \
	conf/lab/command.copy \
	conf/lab/device.copy \
	conf/lab/disk.copy \
	conf/lab/edit.copy \
	conf/lab/editfind.copy \
	conf/lab/edittext.copy \
	conf/lab/exec.copy \
	conf/lab/format.copy \
	conf/lab/lab.asm \
	conf/lab/layouts.copy \
	conf/lab/linkage.copy \
	conf/lab/listf.copy \
	conf/lab/lowcore.copy \
	conf/lab/manage.copy \
	conf/lab/message.copy \
	conf/lab/nucleus.copy \
	conf/lab/program.copy \
	conf/lab/reading.copy \
	conf/lab/scan.copy \
	conf/lab/screen.copy \
	conf/lab/space.copy \
	conf/lab/spool.copy \
	conf/lab/startup.copy \
	conf/lab/subsystem.asm \
	conf/lab/writing.copy \
	conf/spy/spy.asm \
	conf/spy/turns.asm \
	conf/wall/wall.asm

# Kept as they are. LAB offers the examples as its files of mode S, and ASA installs those
# for Debraine's machine on each new disk.
BUILTIN_FILES = \
	conf/debraine/examples/persons.asm \
	conf/debraine/examples/sp1.asm \
	conf/debraine/examples/sp2.asm \
	conf/debraine/examples/stack.asm \
	conf/debraine/examples/staff.asm \
	conf/debraine/examples/tables.asm \
	conf/debraine/macros/ENTER \
	conf/debraine/macros/LEAVE \
	conf/debraine/macros/REGS \
	conf/directory \
	conf/dps6/macros/ESPIO \
	conf/dps6/macros/ESPTEXT \
	conf/dps6/macros/ESPWORD \
	conf/dps6/macros/EXIT \
	conf/dps6/macros/GETLINE \
	conf/dps6/macros/GETNUM \
	conf/dps6/macros/PUT \
	conf/dps6/macros/PUTHEX \
	conf/dps6/macros/PUTLINE \
	conf/dps6/macros/PUTNUM \
	conf/espion.conf \
	conf/examples/channel.asm \
	conf/examples/decimal.asm \
	conf/examples/handler.asm \
	conf/examples/hello.asm \
	conf/examples/paging.asm \
	conf/examples/tasks.asm \
	conf/macros/ABEND \
	conf/macros/ASMDREG \
	conf/macros/ASMLEAVE \
	conf/macros/ASMMSP \
	conf/macros/CALL \
	conf/macros/CLOSE \
	conf/macros/DCB \
	conf/macros/DCBD \
	conf/macros/DCBE \
	conf/macros/DECBD \
	conf/macros/DELETE \
	conf/macros/DO \
	conf/macros/DOEXIT \
	conf/macros/ELSE \
	conf/macros/ELSEIF \
	conf/macros/ENDDO \
	conf/macros/ENDIF \
	conf/macros/ENDSEL \
	conf/macros/EQUREGS \
	conf/macros/ESPAHI \
	conf/macros/ESPAMONG \
	conf/macros/ESPCHI \
	conf/macros/ESPEXTRA \
	conf/macros/ESPFILES \
	conf/macros/ESPLEAVE \
	conf/macros/ESPLHI \
	conf/macros/ESPLIST \
	conf/macros/ESPLOAD \
	conf/macros/ESPMASK \
	conf/macros/ESPMHI \
	conf/macros/ESPMOVE \
	conf/macros/ESPNAME \
	conf/macros/ESPPOOL \
	conf/macros/ESPSTART \
	conf/macros/ESPTERM \
	conf/macros/ESPTEST \
	conf/macros/ESPVALUE \
	conf/macros/ESPWORD \
	conf/macros/FREEMAIN \
	conf/macros/GET \
	conf/macros/GETMAIN \
	conf/macros/IEABRC \
	conf/macros/IEABRCX \
	conf/macros/IF \
	conf/macros/IHADCBE \
	conf/macros/ITERATE \
	conf/macros/LINK \
	conf/macros/LOAD \
	conf/macros/OPEN \
	conf/macros/OTHRWISE \
	conf/macros/PENTRY \
	conf/macros/PERFORM \
	conf/macros/PEXIT \
	conf/macros/PUT \
	conf/macros/PUTX \
	conf/macros/RDD \
	conf/macros/REGEQU \
	conf/macros/REGS \
	conf/macros/RETURN \
	conf/macros/SAVE \
	conf/macros/SELECT \
	conf/macros/SNAP \
	conf/macros/STORAGE \
	conf/macros/SUBENTRY \
	conf/macros/SUBEXIT \
	conf/macros/SYSSTATE \
	conf/macros/TIME \
	conf/macros/WHEN \
	conf/macros/WRD \
	conf/macros/WTO \
	conf/macros/XCTL \
	conf/macros/YREGS

noinst_PROGRAMS = embed
embed_SOURCES = server/cli/embed.c server/cli/toolchains.c
embed_LDADD = libemu.a $(DEPS_LIBS)
embed_DEPENDENCIES = libemu.a

nodist_libserver_a_SOURCES = builtin_files.c
builtin_files.c: embed$(EXEEXT) $(BUILTIN_FILES) $(BUILTIN_INPUTS) Makefile
	$(AM_V_GEN)$(EMULATOR) ./embed$(EXEEXT) $@ $(srcdir) $(BUILTIN_FILES) $(BUILTIN_SYSTEMS)
CLEANFILES += builtin_files.c
EXTRA_DIST += $(BUILTIN_FILES) $(BUILTIN_INPUTS)
EXTRA_DIST += \
	conf/dps6/lessons/bytes.asm \
	conf/dps6/lessons/hello.asm \
	conf/dps6/lessons/levels.asm \
	conf/dps6/lessons/rings.asm \
	conf/dps6/lessons/traps.asm
