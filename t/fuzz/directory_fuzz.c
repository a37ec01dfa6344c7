/* Any bytes as a directory: a refusal that names the file, or entries that keep their promises. */
#include <string.h>

#include "server/cli/tables.h"
#include "server/site/directory.h"
#include "t/fuzz/fuzz.h"

static void check_entry(const struct directory *directory, const struct directory_entry *entry)
{
    FUZZ_REQUIRE(directory_find(directory, entry->name) == entry);
    FUZZ_REQUIRE(entry->storage % MACHINE_PAGE_SIZE == 0 && entry->storage <= entry->most_storage);
    FUZZ_REQUIRE(entry->most_storage <= MACHINE_MOST_STORAGE);
    for (size_t i = 0; i < entry->device_count; i++) {
        const struct device_statement *device = &entry->devices[i];
        FUZZ_REQUIRE(directory_device(entry, device->address) == device);
        FUZZ_REQUIRE(!strpbrk(device->name, "./"));
        FUZZ_REQUIRE(device->type || device->kind == STATEMENT_LINK ||
                     device->kind == STATEMENT_DEDICATE);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct directory *directory = directory_parse(all_architectures, "file", data, size, &error);
    FUZZ_REQUIRE(directory || strncmp(error.message, "file:", strlen("file:")) == 0);
    for (size_t i = 0; directory && i < directory_count(directory); i++)
        check_entry(directory, directory_at(directory, i));
    directory_release(directory);
    return 0;
}
