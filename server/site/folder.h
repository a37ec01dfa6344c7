/* Host paths and folders. All but path_format block. */
#pragma once

#include "emu/base/error.h"

/* The caller frees the result. */
char *path_format(const char *format, ...) PRINTF_LIKE(1);
bool path_exists(const char *path);

/* FOLDER/NAME.SUFFIX, with the name as given or in lower case, if one exists; else null. */
char *path_find(const char *folder, const char *name, const char *const suffixes[]);

/* With the folders above it, for this account alone. It may exist already. */
bool folder_make(const char *path, struct error *error);
bool folder_make_for(const char *file_path, struct error *error);

/* Calls `visit` for each file named STEM + suffix, in order of name. */
typedef void folder_visitor(void *context, const char *path, const char *stem);
void folder_visit(const char *folder, const char *suffix, folder_visitor *visit, void *context);

/* A descriptor that holds an exclusive lock on the file until it is closed; or -1, with errno. */
int path_lock(const char *path, bool wait);
