BUILTIN_SYSTEMS += LAB=conf/lab/lab.asm
BUILTIN_INPUTS += \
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
	conf/lab/space.copy \
	conf/lab/spool.copy \
	conf/lab/startup.copy \
	conf/lab/subsystem.asm \
	conf/lab/writing.copy

# LAB offers these as its files of mode S.
BUILTIN_FILES += \
	conf/examples/channel.asm \
	conf/examples/decimal.asm \
	conf/examples/handler.asm \
	conf/examples/hello.asm \
	conf/examples/paging.asm \
	conf/examples/tasks.asm

DIALOGUES += t/conf/lab_disk_test.py t/conf/lab_program_test.py t/conf/lab_test.py
THREADED += t/conf/lab_program_test.py
EXTRA_DIST += t/support/lab.py
