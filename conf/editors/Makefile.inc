# For editors; see docs/editors.md. Nothing here is built.

editorsdir = $(pkgdatadir)/editors
dist_editors_DATA = conf/editors/espion.el conf/editors/espion.lua

vscodedir = $(editorsdir)/vscode
dist_vscode_DATA = conf/editors/vscode/extension.js conf/editors/vscode/grammar.json \
	conf/editors/vscode/language.json conf/editors/vscode/package.json

# The same extension as one file, for a class whose editors run on other hosts.
espion.vsix: $(dist_vscode_DATA)
	$(AM_V_GEN)rm -rf extension && cp -R $(srcdir)/conf/editors/vscode extension && \
	    $(PYTHON) -m zipfile -c $@ extension && chmod -R u+w extension && rm -r extension
CLEANFILES += espion.vsix
