libemu_a_SOURCES += \
	emu/asm/address.c \
	emu/asm/asm.c emu/asm/asm.h \
	emu/asm/assembly.h \
	emu/asm/attribute.c \
	emu/asm/condition.c \
	emu/asm/constant.c emu/asm/constant.h \
	emu/asm/describe.c \
	emu/asm/directive.c emu/asm/directive.h \
	emu/asm/disassemble.c emu/asm/disassemble.h \
	emu/asm/escape.c emu/asm/escape.h \
	emu/asm/expand.c \
	emu/asm/expression.c emu/asm/expression.h \
	emu/asm/folders.c emu/asm/folders.h \
	emu/asm/instruction.c emu/asm/instruction.h \
	emu/asm/ipl.c \
	emu/asm/job.c emu/asm/job.h \
	emu/asm/limits.h \
	emu/asm/listing.c emu/asm/listing.h \
	emu/asm/literal.c \
	emu/asm/loader.c emu/asm/loader.h \
	emu/asm/macro.c emu/asm/macro.h \
	emu/asm/message.c \
	emu/asm/mnemonic.c emu/asm/mnemonic.h \
	emu/asm/module.c emu/asm/module.h \
	emu/asm/names.c \
	emu/asm/nominal.c \
	emu/asm/number.c emu/asm/number.h \
	emu/asm/object.h \
	emu/asm/operation.c \
	emu/asm/punch.c emu/asm/punch.h \
	emu/asm/records.c emu/asm/records.h \
	emu/asm/reference.c \
	emu/asm/scan.c emu/asm/scan.h \
	emu/asm/section.c emu/asm/section.h \
	emu/asm/source.c emu/asm/source.h \
	emu/asm/spelling.c emu/asm/spelling.h \
	emu/asm/symbol.c \
	emu/asm/symbol_table.h \
	emu/asm/symbols.c emu/asm/symbols.h \
	emu/asm/testran.c emu/asm/testran.h \
	emu/asm/variable.c

libserver_a_SOURCES += \
	server/cli/asm.c \
	server/cp/builtin.c server/cp/builtin.h \
	server/supplement/build.c server/supplement/build.h \
	server/supplement/codes.h \
	server/supplement/escape.c server/supplement/escape.h \
	server/supplement/explain.c server/supplement/explain.h \
	server/supplement/fault.c server/supplement/fault.h \
	server/supplement/program.c server/supplement/program.h \
	server/supplement/supplement.c server/supplement/supplement.h

# What goes into the program itself; see server/cp/builtin.h.
#   BUILTIN_FILES     files under conf/
#   BUILTIN_SYSTEMS   NAME=SOURCE,SOURCE...  assembled, linked in that order, and saved
#   BUILTIN_INPUTS    all that those systems are made from
BUILTIN_SYSTEMS =
BUILTIN_INPUTS =
BUILTIN_FILES = \
	conf/macros/ABEND \
	conf/macros/AHI \
	conf/macros/CALL \
	conf/macros/CHI \
	conf/macros/CLOSE \
	conf/macros/DCB \
	conf/macros/DO \
	conf/macros/DOEXIT \
	conf/macros/ELSE \
	conf/macros/ELSEIF \
	conf/macros/ENDDO \
	conf/macros/ENDIF \
	conf/macros/EQUREGS \
	conf/macros/ESPLOAD \
	conf/macros/ESPMASK \
	conf/macros/ESPTERM \
	conf/macros/ESPTEST \
	conf/macros/ESPVALUE \
	conf/macros/FREEMAIN \
	conf/macros/GET \
	conf/macros/GETMAIN \
	conf/macros/IF \
	conf/macros/LHI \
	conf/macros/MHI \
	conf/macros/OPEN \
	conf/macros/PUT \
	conf/macros/RDD \
	conf/macros/REGEQU \
	conf/macros/REGS \
	conf/macros/RETURN \
	conf/macros/SAVE \
	conf/macros/WRD \
	conf/macros/WTO \
	conf/macros/YREGS

noinst_PROGRAMS += embed
embed_SOURCES = server/cp/embed.c
embed_LDADD = libemu.a $(DEPS_LIBS)
embed_DEPENDENCIES = libemu.a

nodist_libserver_a_SOURCES += builtin_files.c
builtin_files.c: embed$(EXEEXT) $(BUILTIN_FILES) $(BUILTIN_INPUTS) Makefile
	$(AM_V_GEN)./embed$(EXEEXT) $@ $(srcdir) $(BUILTIN_FILES) $(BUILTIN_SYSTEMS)
CLEANFILES += builtin_files.c
EXTRA_DIST += $(BUILTIN_FILES) $(BUILTIN_INPUTS)

# Tests.
libtest_a_SOURCES += t/emu/asm/sample.c t/emu/asm/sample.h
SUITES += \
	t/emu/asm/language_test \
	t/emu/asm/loader_test \
	t/emu/asm/macro_test \
	t/emu/asm/message_test \
	t/fuzz/assembler_fuzz \
	t/fuzz/object_deck_fuzz
EXTRA_DIST += t/fixtures/symbols-1.obj t/fuzz/assembler t/fuzz/object_deck
DIALOGUES += t/guests/assembler_test.py t/server/supplement/program_test.py
