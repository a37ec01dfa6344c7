/* The subcommands. Each gets its own name as argv[0], and returns the exit status. */
#pragma once

typedef int cli_command(int argc, char **argv);

cli_command cli_serve, cli_run;
#define NOT_YET __attribute__((weak))
NOT_YET cli_command cli_init, cli_check, cli_adduser, cli_passwd, cli_connect, cli_send,
    cli_receive, cli_asm, cli_disk;
