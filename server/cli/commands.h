/* The subcommands. Each gets its own name as argv[0], and returns the exit status. */
#pragma once

typedef int cli_command(int argc, char **argv);

cli_command cli_adduser, cli_asm, cli_check, cli_connect, cli_disk, cli_init, cli_passwd,
    cli_receive, cli_run, cli_send, cli_serve;
cli_command cli_assign, cli_collect, cli_handout, cli_mark, cli_submit;
cli_command cli_backup, cli_dap, cli_deluser, cli_reload, cli_restore, cli_status;
