# A Check suite or a fuzz target is one file, named here without its ".c".
SUITES = \
	t/emu/machine_test \
	t/emu/asm/hlasm_test \
	t/emu/asm/instruction_set_test \
	t/emu/asm/language_test \
	t/emu/asm/loader_test \
	t/emu/asm/macro_test \
	t/emu/asm/message_test \
	t/emu/asm/symbols_test \
	t/emu/asm/xf_test \
	t/emu/base/base_test \
	t/emu/debraine/cases_test \
	t/emu/debraine/instruction_test \
	t/emu/debraine/machine_test \
	t/emu/debraine/paper_test \
	t/emu/debraine/watch_test \
	t/emu/debraine/asm/assembler_test \
	t/emu/dps6/devices_test \
	t/emu/dps6/levels_test \
	t/emu/dps6/traps_test \
	t/emu/dps6/asm/assembler_test \
	t/emu/history/history_test \
	t/emu/media/bare_test \
	t/emu/media/cards_test \
	t/emu/media/cms_test \
	t/emu/media/tape_test \
	t/emu/media/volume_test \
	t/emu/s360/later_test \
	t/emu/s360/debug/probe_test \
	t/emu/s360/io/adapter_test \
	t/emu/s360/io/channel_test \
	t/emu/s360/io/commands_test \
	t/emu/s360/io/disk_test \
	t/emu/s360/io/fixed_block_test \
	t/emu/s360/io/line_code_test \
	t/emu/s360/io/status_test \
	t/emu/s360/io/tape_drive_test \
	t/emu/s360/io/terminal_test \
	t/emu/s360/io/unit_record_test \
	t/emu/s360/native/engines_test \
	t/emu/s360/native/native_test \
	t/emu/s360/native/values_test \
	t/fuzz/asa_host_fuzz \
	t/fuzz/assembler_fuzz \
	t/fuzz/backup_fuzz \
	t/fuzz/banner_fuzz \
	t/fuzz/bans_fuzz \
	t/fuzz/cards_fuzz \
	t/fuzz/cgroup_fuzz \
	t/fuzz/channel_fuzz \
	t/fuzz/checkpoint_fuzz \
	t/fuzz/cms_disk_fuzz \
	t/fuzz/course_request_fuzz \
	t/fuzz/dap_fuzz \
	t/fuzz/deadline_fuzz \
	t/fuzz/debraine_assembler_fuzz \
	t/fuzz/debraine_fuzz \
	t/fuzz/devices_fuzz \
	t/fuzz/diagnose_fuzz \
	t/fuzz/directory_fuzz \
	t/fuzz/discretion_fuzz \
	t/fuzz/dps6_assembler_fuzz \
	t/fuzz/dps6_guest_fuzz \
	t/fuzz/editor_fuzz \
	t/fuzz/engines_fuzz \
	t/fuzz/functions_fuzz \
	t/fuzz/gdb_fuzz \
	t/fuzz/guest_fuzz \
	t/fuzz/hercules_fuzz \
	t/fuzz/http_fuzz \
	t/fuzz/indfile_fuzz \
	t/fuzz/job_fuzz \
	t/fuzz/login_fuzz \
	t/fuzz/object_deck_fuzz \
	t/fuzz/request_fuzz \
	t/fuzz/roster_fuzz \
	t/fuzz/saved_machine_fuzz \
	t/fuzz/screen3270_fuzz \
	t/fuzz/settings_fuzz \
	t/fuzz/spool_file_fuzz \
	t/fuzz/state_fuzz \
	t/fuzz/symbol_file_fuzz \
	t/fuzz/tape_fuzz \
	t/fuzz/telnet_fuzz \
	t/fuzz/tn3270_fuzz \
	t/fuzz/volume_fuzz \
	t/fuzz/web_fuzz \
	t/fuzz/workbench_fuzz \
	t/server/cp/classes_test \
	t/server/cp/ledger_test \
	t/server/cp/checkpoint/checkpoint_test \
	t/server/host/ledger_test \
	t/server/net/session_test \
	t/server/s360/editor_test \
	t/server/s360/indfile_test \
	t/server/site/directory_test \
	t/server/site/settings_test \
	t/server/spy/gdb_image_test \
	t/server/spy/transparency_test \
	t/term/console_test \
	t/term/telnet_test \
	t/term/typewriter_test

DIALOGUES = \
	t/layers_test.py \
	t/readme_test.py \
	t/conf/asa_disk_test.py \
	t/conf/asa_paging_test.py \
	t/conf/asa_test.py \
	t/conf/exec6_test.py \
	t/conf/host_test.py \
	t/conf/lab_access_test.py \
	t/conf/lab_disk_test.py \
	t/conf/lab_program_test.py \
	t/conf/lab_screen_test.py \
	t/conf/lab_test.py \
	t/conf/lab_transfer_test.py \
	t/emu/dps6/bull_test.py \
	t/emu/dps6/instructions_test.py \
	t/emu/dps6/asm/listings_test.py \
	t/emu/s360/io/disk_reference_test.py \
	t/guests/assembler_test.py \
	t/guests/bos_test.py \
	t/guests/cms_test.py \
	t/guests/crash_test.py \
	t/guests/forms_test.py \
	t/guests/hercules_test.py \
	t/guests/history_test.py \
	t/guests/ibm_test.py \
	t/guests/sample_test.py \
	t/guests/vs1_disks_test.py \
	t/server/cli/backup_test.py \
	t/server/cli/deluser_test.py \
	t/server/cli/disk_exchange_test.py \
	t/server/cli/disk_test.py \
	t/server/cli/run_files_test.py \
	t/server/cli/run_listen_test.py \
	t/server/cli/run_test.py \
	t/server/cli/serve_test.py \
	t/server/cli/status_test.py \
	t/server/course/handing_in_test.py \
	t/server/course/mark_test.py \
	t/server/course/roster_test.py \
	t/server/course/week_test.py \
	t/server/cp/budget_test.py \
	t/server/cp/fairness_test.py \
	t/server/cp/guest_test.py \
	t/server/cp/login_test.py \
	t/server/cp/machine_test.py \
	t/server/cp/native_test.py \
	t/server/cp/operator_test.py \
	t/server/cp/processor_test.py \
	t/server/cp/redefine_test.py \
	t/server/cp/unattended_test.py \
	t/server/cp/visitors_test.py \
	t/server/cp/workbench_test.py \
	t/server/cp/checkpoint/crash_test.py \
	t/server/cp/checkpoint/withdrawn_test.py \
	t/server/cp/devices/couple_test.py \
	t/server/cp/devices/disks_test.py \
	t/server/cp/devices/later_disks_test.py \
	t/server/debraine/machine_test.py \
	t/server/debraine/paper_test.py \
	t/server/debraine/run_test.py \
	t/server/debraine/symbols_test.py \
	t/server/dps6/load_test.py \
	t/server/dps6/panel_test.py \
	t/server/dps6/run_test.py \
	t/server/hercules/configuration_test.py \
	t/server/net/clients_test.py \
	t/server/net/dial_test.py \
	t/server/net/door_test.py \
	t/server/net/tls_test.py \
	t/server/net/transfer_test.py \
	t/server/net/web_test.py \
	t/server/runner/alike_test.py \
	t/server/runner/control_test.py \
	t/server/runner/files_test.py \
	t/server/runner/jobs_test.py \
	t/server/runner/lab_jobs_test.py \
	t/server/runner/macros_test.py \
	t/server/runner/program_test.py \
	t/server/runner/structured_test.py \
	t/server/s360/diagnose_test.py \
	t/server/site/admin_test.py \
	t/server/site/spool_test.py \
	t/server/site/systems_test.py \
	t/server/spy/calls_test.py \
	t/server/spy/conditions_test.py \
	t/server/spy/espionage_test.py \
	t/server/spy/gdb_test.py \
	t/server/spy/guests_test.py \
	t/server/spy/io_test.py \
	t/server/spy/later_test.py \
	t/server/spy/limits_test.py \
	t/server/spy/lines_test.py \
	t/server/spy/looking_test.py \
	t/server/spy/panel_test.py \
	t/server/spy/past_test.py \
	t/server/spy/race_test.py \
	t/server/spy/requests_test.py \
	t/server/spy/stored_test.py \
	t/server/spy/symbols_test.py \
	t/server/spy/thesis_test.py \
	t/server/spy/tutorial_test.py \
	t/server/spy/watch_test.py

# Those of either kind that are also run under TSan.
THREADED = \
	t/server/cp/workbench_test.py \
	t/conf/lab_screen_test.py \
	t/conf/lab_access_test.py \
	t/server/course/mark_test.py \
	t/server/course/handing_in_test.py \
	t/server/cli/deluser_test.py \
	t/server/cli/status_test.py \
	t/conf/lab_program_test.py \
	t/server/cp/guest_test.py \
	t/server/cp/budget_test.py \
	t/server/cp/fairness_test.py \
	t/server/cp/checkpoint/crash_test.py \
	t/server/cp/login_test.py \
	t/server/cp/machine_test.py \
	t/server/cp/operator_test.py \
	t/server/cp/unattended_test.py \
	t/server/cp/visitors_test.py \
	t/server/cp/devices/couple_test.py \
	t/server/cp/devices/disks_test.py \
	t/server/site/spool_test.py \
	t/server/net/dial_test.py \
	t/server/net/transfer_test.py \
	t/server/spy/espionage_test.py \
	t/server/spy/gdb_test.py \
	t/server/spy/panel_test.py \
	t/server/spy/watch_test.py \
	t/server/cp/redefine_test.py \
	t/server/debraine/symbols_test.py \
	t/server/dps6/panel_test.py

check_LIBRARIES = libtest.a
libtest_a_SOURCES = \
	t/emu/asm/sample.c t/emu/asm/sample.h \
	t/emu/debraine/example.c t/emu/debraine/example.h \
	t/emu/debraine/testbed.c t/emu/debraine/testbed.h \
	t/emu/dps6/guest.c t/emu/dps6/guest.h \
	t/emu/media/images.c t/emu/media/images.h \
	t/emu/s360/io/harness.c t/emu/s360/io/harness.h \
	t/emu/s360/native/random_guest.c t/emu/s360/native/random_guest.h \
	t/emu/s360/native/random_instruction.c \
	t/emu/s360/native/random_statement.c \
	t/emu/s360/native/twins.c t/emu/s360/native/twins.h \
	t/fuzz/fuzz.h \
	t/fuzz/replay.c \
	t/fuzz/supply.h \
	t/server/spy/desk.c t/server/spy/desk.h \
	t/support/editor_bench.c t/support/editor_bench.h \
	t/support/inside.c t/support/inside.h \
	t/support/main.c \
	t/support/scratch.c t/support/scratch.h \
	t/support/states.c t/support/states.h \
	t/support/stranger.c t/support/stranger.h \
	t/support/suite.h \
	t/term/bench.c t/term/bench.h \
	t/term/tube.c t/term/tube.h

EXTRA_DIST += $(DIALOGUES)
EXTRA_DIST += \
	t/README.md \
	t/bench \
	t/fixtures \
	t/layers.py \
	t/soak.py \
	t/superseded \
	t/emu/debraine/pager.asm \
	t/emu/history/restless.asm \
	t/emu/s360/io/commands \
	t/fuzz/asa_host \
	t/fuzz/assembler \
	t/fuzz/backup \
	t/fuzz/banner \
	t/fuzz/bans \
	t/fuzz/cards \
	t/fuzz/cgroup \
	t/fuzz/channel \
	t/fuzz/checkpoint \
	t/fuzz/cms_disk \
	t/fuzz/course_request \
	t/fuzz/dap \
	t/fuzz/deadline \
	t/fuzz/debraine \
	t/fuzz/debraine_assembler \
	t/fuzz/devices \
	t/fuzz/diagnose \
	t/fuzz/directory \
	t/fuzz/discretion \
	t/fuzz/dps6_assembler \
	t/fuzz/dps6_guest \
	t/fuzz/editor \
	t/fuzz/engines \
	t/fuzz/functions \
	t/fuzz/gdb \
	t/fuzz/guest \
	t/fuzz/hercules \
	t/fuzz/http \
	t/fuzz/indfile \
	t/fuzz/job \
	t/fuzz/login \
	t/fuzz/object_deck \
	t/fuzz/request \
	t/fuzz/roster \
	t/fuzz/run \
	t/fuzz/saved_machine \
	t/fuzz/screen3270 \
	t/fuzz/settings \
	t/fuzz/spool_file \
	t/fuzz/state \
	t/fuzz/symbol_file \
	t/fuzz/tape \
	t/fuzz/telnet \
	t/fuzz/tn3270 \
	t/fuzz/volume \
	t/fuzz/web \
	t/fuzz/workbench \
	t/server/cp/checkpoint/counter.asm \
	t/server/dps6/tally.asm \
	t/server/spy/calls.asm \
	t/server/spy/loader.asm \
	t/server/spy/restless.asm \
	t/server/spy/wild.asm \
	t/server/spy/dap/attach_test.js \
	t/server/spy/dap/client.js \
	t/server/spy/dap/launch_test.js \
	t/server/spy/dap/programs.js \
	t/support/asa.py \
	t/support/channel.py \
	t/support/check \
	t/support/checkpoint_file.py \
	t/support/clients.py \
	t/support/course.py \
	t/support/dialogue.py \
	t/support/disk_programs.py \
	t/support/dps6_model.py \
	t/support/emulators.py \
	t/support/guests.py \
	t/support/jobs.py \
	t/support/lab.py \
	t/support/nucleus.py \
	t/support/page.py \
	t/support/programs.py \
	t/support/screen.py \
	t/support/spying.py \
	t/support/tap.py \
	t/support/travellers.py \
	t/support/upkeep.py \
	t/support/web.py \
	t/term/web/browser.js \
	t/term/web/columns_test.js \
	t/term/web/debugger_test.js \
	t/term/web/harness_test.js \
	t/term/web/panel_test.js \
	t/term/web/payroll.asm \
	t/term/web/picture.js \
	t/term/web/run \
	t/term/web/service.js \
	t/term/web/user.js \
	t/term/web/workbench_test.js \
	t/term/web/terminal/keyboard_test.js \
	t/term/web/terminal/reference.js \
	t/term/web/terminal/s3270_test.js \
	t/term/web/terminal/streams.js \
	t/term/web/terminal/terminal_test.js

check_PROGRAMS = $(SUITES)
LDADD = libtest.a $(PRODUCT_LIBS) $(CHECK_LIBS)

TESTS = $(DIALOGUES) $(SUITES)
TEST_EXTENSIONS = .py
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
LOG_COMPILER = $(EMULATOR)
PY_LOG_DRIVER = $(LOG_DRIVER)
PY_LOG_COMPILER = $(PYTHON) -B $(srcdir)/t/support/tap.py
AM_TESTS_ENVIRONMENT = export ESPION='$(abs_builddir)/espion' ESPION_SOURCE='$(abs_srcdir)';

.PHONY: bench check-native check-threaded
bench: all
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/t/bench/all.py

check-threaded:
	chosen='$(THREADED)'; $(MAKE) $(CHECK_CHOSEN)

# The processor, history, stops, students' programs and real systems, translated at first sight.
check-native:
	chosen=$$(printf '%s\n' $(DIALOGUES) $(SUITES) | \
	    grep -E 's360/(cpu|debug)|guests|history|transparency|spy/(past|conditions)|program_test'); \
	export ESPION_NATIVE=always; $(MAKE) $(CHECK_CHOSEN)

CHECK_CHOSEN = $(AM_MAKEFLAGS) check TESTS="$$(echo $$chosen)" \
	check_PROGRAMS="$$(for t in $$chosen; do case $$t in *.py | *.js) ;; *) printf '%s ' $$t; esac; done)"

include t/emu/s360/cpu/Makefile.inc
include t/emu/toy/Makefile.inc
include t/term/web/Makefile.inc
