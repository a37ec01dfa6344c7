#include "server/host/capacity.h"

#include <event2/event.h>
#include <limits.h>
#include <malloc.h>
#include <openssl/crypto.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/least.h"
#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/base/words.h"

enum {
    MOST_FILE_BYTES = 65536,
    USUAL_DESCRIPTORS = 1024,
    MOST_ARENAS = 4,       /* what is free in one arena is of no use to the threads of another */
    OWN_MAPPING = 1 << 20, /* a block of this size goes back to the host as soon as it is freed */
};

static uint64_t number_in(const char *folder, const char *name)
{
    struct buffer path = {0};
    struct buffer text = {0};
    struct error absent;
    uint64_t number = UINT64_MAX;
    buffer_printf(&path, "%s/%s", folder, name);
    if (file_read(buffer_text(&path), MOST_FILE_BYTES, &text, &absent)) {
        buffer_truncate(&text, strcspn(buffer_text(&text), "\n"));
        if (!word_decimal(buffer_text(&text), INT64_MAX, &number))
            number = UINT64_MAX;
    }
    buffer_free(&path);
    buffer_free(&text);
    return number;
}

static uint64_t least_from(const char *root, const char *controller, const char *group)
{
    static const char *const names[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
    struct buffer folder = {0};
    buffer_printf(&folder, "%s%s%s", root, controller, group);
    uint64_t limit = UINT64_MAX;
    while (folder.length >= strlen(root) + strlen(controller)) {
        for (size_t i = 0; i < COUNT_OF(names); i++)
            limit = least(limit, number_in(buffer_text(&folder), names[i]));
        const char *last = strrchr(buffer_text(&folder), '/');
        buffer_truncate(&folder, last ? (size_t)(last - buffer_text(&folder)) : 0);
    }
    buffer_free(&folder);
    return limit;
}

/* Each line is NUMBER:CONTROLLERS:GROUP. Version 2 names no controllers. */
uint64_t capacity_of_cgroups(const char *membership, const char *root)
{
    struct buffer text = {0};
    struct error absent;
    uint64_t limit = UINT64_MAX;
    char *rest = file_read(membership, MOST_FILE_BYTES, &text, &absent) ? (char *)text.data : NULL;
    for (char *line; (line = strsep(&rest, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (line && *line == '/' && !strstr(line, "/..") &&
            (!*controllers || strstr(controllers, "memory")))
            limit = least(limit, least_from(root, *controllers ? "/memory" : "", line));
    }
    buffer_free(&text);
    return limit;
}

static uint64_t limit_on_address_space(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur
                                                                                : UINT64_MAX;
}

static uint64_t limit_on_data(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur
                                                                                  : UINT64_MAX;
}

uint64_t capacity_of_memory(void)
{
    uint64_t physical = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t allowed = least(limit_on_address_space(), limit_on_data());
    uint64_t shared = capacity_of_cgroups("/proc/self/cgroup", "/sys/fs/cgroup");
    return least(least(physical, SIZE_MAX / 2), least(allowed, shared));
}

int capacity_of_descriptors(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return USUAL_DESCRIPTORS;
    if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max}) == 0)
        limit.rlim_cur = limit.rlim_max;
    return (int)least(limit.rlim_cur, INT_MAX);
}

static void *reallocate(void *block, size_t size)
{
    if (size > 0)
        return memory_resize(block, size, 1);
    memory_free(block);
    return NULL;
}

static void *allocate(size_t size)
{
    return reallocate(NULL, size);
}

static void *reallocate_for_tls(void *block, size_t size, const char *file, int line)
{
    (void)file;
    (void)line;
    struct payer *payer = payer_switch(NULL); /* OpenSSL makes its lasting tables at first use */
    block = reallocate(block, size);
    payer_switch(payer);
    return block;
}

static void *allocate_for_tls(size_t size, const char *file, int line)
{
    return reallocate_for_tls(NULL, size, file, line);
}

static void free_for_tls(void *block, const char *file, int line)
{
    reallocate_for_tls(block, 0, file, line);
}

void capacity_count_libraries(void)
{
    event_set_mem_functions(allocate, reallocate, memory_free);
    CRYPTO_set_mem_functions(allocate_for_tls, reallocate_for_tls, free_for_tls);
}

void capacity_tune_heap(void)
{
#ifdef __GLIBC__
    /* Each further arena takes 64M of address space, however little it holds. */
    mallopt(M_ARENA_MAX, limit_on_address_space() == UINT64_MAX ? MOST_ARENAS : 1);
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING);
    mallopt(M_TRIM_THRESHOLD, 4 * OWN_MAPPING);
#endif
}

void capacity_trim_heap(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
