/* Any bytes as espion.conf: a refusal that names the file, or values within their bounds. */
#include <string.h>

#include "server/site/settings.h"
#include "t/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct settings settings = settings_default();
    FUZZ_REQUIRE(settings_parse(&settings, "file", data, size, &error) ||
                 strncmp(error.message, "file:", strlen("file:")) == 0);
    FUZZ_REQUIRE(settings.most_users > 0 && settings.spool_quota <= UINT32_MAX);
    FUZZ_REQUIRE(strnlen(settings.listen, SETTING_TEXT_CAPACITY) < SETTING_TEXT_CAPACITY);
    return 0;
}
