# What the host system gets besides the program. All of it lies under the prefix.

dist_man_MANS = conf/host/espion.1

unitdir = $(prefix)/lib/systemd/system
unit_DATA = conf/host/espion.service

sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = conf/host/sysusers/espion.conf

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = conf/host/completion/espion

conf/host/espion.service: conf/host/espion.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) conf/host && \
	    sed 's|@bindir[@]|$(bindir)|' $(srcdir)/conf/host/espion.service.in >$@

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(docdir)/formats' '$(DESTDIR)$(docdir)/pictures'
	$(INSTALL_DATA) $(srcdir)/docs/*.md '$(DESTDIR)$(docdir)'
	$(INSTALL_DATA) $(srcdir)/docs/formats/*.md '$(DESTDIR)$(docdir)/formats'
	$(INSTALL_DATA) $(srcdir)/docs/pictures/* '$(DESTDIR)$(docdir)/pictures'

uninstall-local:
	cd $(srcdir)/docs && for page in *.md formats/*.md pictures/*; do \
	    rm -f '$(DESTDIR)$(docdir)'/$$page; done

EXTRA_DIST += conf/host/espion.service.in debian
CLEANFILES += conf/host/espion.service
