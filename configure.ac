AC_INIT([Espion], [1.0], [], [espion])
AC_CONFIG_SRCDIR([server/cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_AWK
AM_PROG_AR
AC_PROG_RANLIB
AC_SYS_LARGEFILE
PKG_PROG_PKG_CONFIG

PKG_CHECK_MODULES([DEPS], [libtelnet openssl >= 3 libevent >= 2.1 libevent_openssl
                           libevent_pthreads zlib inih libedit libarchive jansson])
AC_SEARCH_LIBS([BZ2_bzBuffToBuffDecompress], [bz2], [],
               [AC_MSG_ERROR([libbz2 is missing; on Debian, install libbz2-dev])])

dnl Without Zydis, or on a host that is not x86-64, every instruction is interpreted.
AC_ARG_WITH([zydis], [AS_HELP_STRING([--without-zydis], [never translate guests to x86-64 code])])
AS_IF([test "x$with_zydis" != xno], [
    AC_CHECK_DECL([__x86_64__], [AC_CHECK_HEADER([Zydis/Encoder.h], [
        AC_SEARCH_LIBS([ZydisEncoderEncodeInstruction], [Zydis], [translates=yes])])])
    AS_IF([test "x$translates" = xyes],
          [AC_DEFINE([NATIVE_X86_64], [1], [Define to translate guests to x86-64 code.])],
          [test "x$with_zydis" = xyes],
          [AC_MSG_ERROR([--with-zydis needs an x86-64 host and Zydis 4; on Debian, install libzydis-dev])],
          [AC_MSG_NOTICE([guests will be interpreted: translating needs an x86-64 host and Zydis 4])])])

AC_SEARCH_LIBS([wslay_event_recv], [wslay], [],
               [AC_MSG_ERROR([wslay is missing; on Debian, install libwslay-dev])])

dnl The browser's page carries these two, which the build copies into the program.
AC_ARG_WITH([codemirror],
            [AS_HELP_STRING([--with-codemirror=DIR], [CodeMirror 5, for the page's editor])],
            [], [with_codemirror=/usr/share/javascript/codemirror])
AS_IF([test "x$with_codemirror" != xno && test ! -f "$with_codemirror/lib/codemirror.js"],
      [AC_MSG_ERROR([CodeMirror 5 is missing; on Debian, install libjs-codemirror.
Elsewhere, give --with-codemirror=DIR, or --without-codemirror for a page with no editor])])
AC_SUBST([CODEMIRROR], [$with_codemirror])
AM_CONDITIONAL([WITH_CODEMIRROR], [test "x$with_codemirror" != xno])

AC_ARG_WITH([3270-font], [AS_HELP_STRING([--with-3270-font=FILE], [the page's terminal font])], [],
            [with_3270_font=$(find /usr/share/fonts /usr/local/share/fonts \
                 -name '3270-Regular.?tf' -o -name '3270Medium.?tf' 2>/dev/null | sort -r | sed 1q)])
AS_IF([test "x$with_3270_font" != xno && test ! -f "$with_3270_font"],
      [AC_MSG_ERROR([the 3270 font is missing; on Debian, install fonts-3270.
Elsewhere, give --with-3270-font=FILE, or --without-3270-font for the browser's own])])
AC_SUBST([FONT_3270], [$with_3270_font])
AM_CONDITIONAL([WITH_FONT_3270], [test "x$with_3270_font" != xno])

dnl Only the tests need these two.
PKG_CHECK_MODULES([CHECK], [check], [], [AC_MSG_WARN([without Check, "make check" cannot run])])
dnl The system's Python will do, and starts twice as fast as one behind a version manager.
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin:$PATH])

AC_ARG_VAR([EMULATOR], [in a cross build, what runs the programs built, such as qemu-aarch64])
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNINGS="-Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes"
AS_IF([test "x$enable_werror" = xyes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
