#include "server/site/passwords.h"

#include <errno.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/media/text.h"
#include "server/site/folder.h"
#include "server/site/table.h"

#define MAGIC "ESPION-PASSWORDS"

enum {
    FORMAT_VERSION = 1,
    SALT_SIZE = 16,
    HASH_SIZE = 32,
    MARK_SIZE = 8,
    COST = 14, /* scrypt's N is 2 to this power */
    MOST_COST = 20,
    BLOCK_SIZE = 8,  /* its r */
    PARALLELISM = 1, /* its p */
    MOST_FILE_BYTES = 64 << 20,
};

struct hashed {
    char name[NAME_CAPACITY];
    unsigned cost;
    uint8_t salt[SALT_SIZE];
    uint8_t hash[HASH_SIZE];
    uint8_t mark[MARK_SIZE]; /* of the directory's password when this one was set */
};

struct passwords {
    char *path;
    pthread_mutex_t lock;
    struct table by_name;
    struct stat loaded; /* the file that by_name came from */
};

static bool derive(const struct hashed *hashed, const char *password, uint8_t hash[HASH_SIZE])
{
    return EVP_PBE_scrypt(password, strlen(password), hashed->salt, SALT_SIZE,
                          UINT64_C(1) << hashed->cost, BLOCK_SIZE, PARALLELISM, UINT64_MAX, hash,
                          HASH_SIZE) == 1;
}

/* Ties a hash to the clear password that it overrides, so that a new one there takes over. */
static void make_mark(const uint8_t salt[SALT_SIZE], const char *clear, uint8_t mark[MARK_SIZE])
{
    uint8_t input[SALT_SIZE + PASSWORD_CAPACITY] = {0};
    uint8_t digest[EVP_MAX_MD_SIZE] = {0};
    memcpy(input, salt, SALT_SIZE);
    memcpy(input + SALT_SIZE, clear, strlen(clear) + 1);
    (void)EVP_Digest(input, sizeof input, digest, NULL, EVP_sha256(), NULL);
    memcpy(mark, digest, MARK_SIZE);
}

static bool take_bytes(struct words *words, uint8_t *bytes, size_t size)
{
    const char *word = words_next(words);
    size_t length = 0;
    return word && OPENSSL_hexstr2buf_ex(bytes, size, &length, word, '\0') == 1 && length == size;
}

static bool parse_line(const char *line, struct table *table)
{
    struct words words = words_of(line);
    struct hashed hashed = {0};
    uint64_t cost;
    if (words_ended(&words))
        return true;
    if (!name_take(words_next(&words), hashed.name) || table_find(table, hashed.name) ||
        !words_accept(&words, "SCRYPT") || !word_decimal(words_next(&words), MOST_COST, &cost) ||
        cost == 0 || !take_bytes(&words, hashed.salt, SALT_SIZE) ||
        !take_bytes(&words, hashed.hash, HASH_SIZE) || !take_bytes(&words, hashed.mark, MARK_SIZE))
        return false;
    hashed.cost = (unsigned)cost;
    table_add(table, hashed.name, memory_copy(&hashed, sizeof hashed));
    return true;
}

static bool parse_heading(const char *line, struct error *error)
{
    struct words words = words_of(line);
    uint64_t version;
    if (!words_accept(&words, MAGIC) || !word_decimal(words_next(&words), UINT32_MAX, &version))
        return error_set(error, "this is not a passwords file; move it away");
    if (version > FORMAT_VERSION)
        return error_set(error,
                         "this passwords file is of version %u, from a newer Espion; "
                         "upgrade to use it",
                         (unsigned)version);
    return true;
}

static bool read_table(const char *path, struct table *table, struct error *error)
{
    struct buffer text = {0};
    struct buffer line = {0};
    bool sound = text_read_file(path, MOST_FILE_BYTES, &text, error);
    struct reader lines = reader_over(text.data, text.length);
    for (unsigned number = 1; sound && text_next_line(&lines, &line); number++) {
        if (number == 1)
            sound = parse_heading(buffer_text(&line), error);
        else if (!parse_line(buffer_text(&line), table))
            sound = error_set(error, "the line is damaged; remove it, and run \"espion passwd\"");
        if (!sound)
            error_prefix(error, "%s:%u", path, number);
    }
    buffer_free(&line);
    buffer_free(&text);
    return sound;
}

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_ino == b->st_ino && a->st_size == b->st_size &&
           a->st_ctim.tv_sec == b->st_ctim.tv_sec && a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

/* With the lock held. On failure the old table stays. */
static bool refresh(struct passwords *passwords, struct error *error)
{
    struct stat status = {0};
    bool exists = stat(passwords->path, &status) == 0;
    if (!exists && errno != ENOENT)
        return error_set(error, "cannot read %s: %s", passwords->path, strerror(errno));
    if (same_file(&status, &passwords->loaded))
        return true;
    struct table table = {0};
    if (exists && !read_table(passwords->path, &table, error)) {
        table_free(&table, memory_free);
        return false;
    }
    table_free(&passwords->by_name, memory_free);
    passwords->by_name = table;
    passwords->loaded = status;
    return true;
}

struct passwords *passwords_open(const char *path, struct error *error)
{
    struct passwords *passwords = memory_new(1, sizeof *passwords);
    passwords->path = memory_string(path);
    pthread_mutex_init(&passwords->lock, NULL);
    if (refresh(passwords, error))
        return passwords;
    passwords_close(passwords);
    return NULL;
}

void passwords_close(struct passwords *passwords)
{
    if (!passwords)
        return;
    table_free(&passwords->by_name, memory_free);
    pthread_mutex_destroy(&passwords->lock);
    memory_free(passwords->path);
    memory_free(passwords);
}

static bool find_hash(struct passwords *passwords, const struct directory_entry *entry,
                      struct hashed *hashed)
{
    struct error ignored;
    pthread_mutex_lock(&passwords->lock);
    (void)refresh(passwords, &ignored);
    const struct hashed *found = entry ? table_find(&passwords->by_name, entry->name) : NULL;
    if (found)
        *hashed = *found;
    pthread_mutex_unlock(&passwords->lock);
    if (!found || entry->password_kind != PASSWORD_CLEAR)
        return found && entry->password_kind == PASSWORD_STORED;
    uint8_t mark[MARK_SIZE];
    make_mark(hashed->salt, entry->password, mark);
    return memcmp(mark, hashed->mark, MARK_SIZE) == 0;
}

bool passwords_known(struct passwords *passwords, const struct directory_entry *entry)
{
    struct hashed hashed;
    return find_hash(passwords, entry, &hashed);
}

uint64_t passwords_stamp(struct passwords *passwords, const struct directory_entry *entry)
{
    struct hashed hashed;
    uint8_t mark[MARK_SIZE];
    if (find_hash(passwords, entry, &hashed))
        return load_be64(hashed.salt);
    if (!entry || entry->password_kind != PASSWORD_CLEAR)
        return 0;
    make_mark((uint8_t[SALT_SIZE]){0}, entry->password, mark);
    return load_be64(mark);
}

static bool matches_clear(const struct directory_entry *entry, const char *typed)
{
    char padded[PASSWORD_CAPACITY] = {0};
    char capitals[PASSWORD_CAPACITY];
    if (!entry || entry->password_kind != PASSWORD_CLEAR || strlen(typed) >= sizeof padded)
        return false;
    memcpy(padded, typed, strlen(typed) + 1);
    for (size_t i = 0; i < sizeof capitals; i++) {
        char letter = entry->password[i];
        capitals[i] = (char)(letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter);
    }
    return CRYPTO_memcmp(padded, entry->password, sizeof padded) == 0 ||
           (entry->lower_case && CRYPTO_memcmp(padded, capitals, sizeof padded) == 0);
}

bool passwords_check(struct passwords *passwords, const struct directory_entry *entry,
                     const char *typed)
{
    struct hashed hashed = {.cost = COST};
    bool stored = find_hash(passwords, entry, &hashed);
    if (!stored && matches_clear(entry, typed))
        return true;
    uint8_t hash[HASH_SIZE];
    return derive(&hashed, typed, hash) && CRYPTO_memcmp(hash, hashed.hash, HASH_SIZE) == 0 &&
           stored;
}

static void add_bytes(struct buffer *out, const uint8_t *bytes, size_t size)
{
    buffer_add_byte(out, ' ');
    for (size_t i = 0; i < size; i++)
        buffer_printf(out, "%02X", bytes[i]);
}

static void add_line(struct buffer *out, const struct hashed *hashed)
{
    buffer_printf(out, "%s scrypt %u", hashed->name, hashed->cost);
    add_bytes(out, hashed->salt, SALT_SIZE);
    add_bytes(out, hashed->hash, HASH_SIZE);
    add_bytes(out, hashed->mark, MARK_SIZE);
    buffer_add_byte(out, '\n');
}

static bool is_among(const char *name, const struct hashed *changed, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(changed[i].name, name) == 0)
            return true;
    return false;
}

/* With the lock file held, which orders writers in all processes. A cost of 0 removes the name. */
static bool rewrite(const char *path, const struct hashed *changed, size_t count,
                    struct error *error)
{
    struct table table = {0};
    struct buffer out = {0};
    bool done = !path_exists(path) || read_table(path, &table, error);
    void **others = table_values(&table);
    buffer_printf(&out, MAGIC " %d\n", FORMAT_VERSION);
    for (size_t i = 0; i < table.count; i++) {
        const struct hashed *other = others[i];
        if (!is_among(other->name, changed, count))
            add_line(&out, other);
    }
    for (size_t i = 0; i < count; i++)
        if (changed[i].cost)
            add_line(&out, &changed[i]);
    done = done && file_replace(path, out.data, out.length, S_IRUSR | S_IWUSR, error);
    memory_free(others);
    buffer_free(&out);
    table_free(&table, memory_free);
    return done;
}

static bool store(struct passwords *passwords, const struct hashed *changed, size_t count,
                  struct error *error)
{
    char *lock_path = path_format("%s.lock", passwords->path);
    int lock = path_lock(lock_path, true);
    bool done = lock >= 0 ? rewrite(passwords->path, changed, count, error)
                          : error_set(error, "cannot lock %s: %s", lock_path, strerror(errno));
    if (lock >= 0)
        close(lock);
    memory_free(lock_path);
    return done;
}

static bool make_hash(const struct new_password *new, struct hashed *hashed, struct error *error)
{
    size_t length = strlen(new->password);
    if (length == 0 || length >= PASSWORD_CAPACITY)
        return error_set(error, "a password has 1 to %d bytes; choose another",
                         PASSWORD_CAPACITY - 1);
    *hashed = (struct hashed){.cost = COST};
    memcpy(hashed->name, new->entry->name, sizeof hashed->name);
    if (RAND_bytes(hashed->salt, SALT_SIZE) != 1 || !derive(hashed, new->password, hashed->hash))
        return error_set(error, "OpenSSL could not hash the password; check its configuration");
    make_mark(hashed->salt, new->entry->password, hashed->mark);
    return true;
}

bool passwords_set_all(struct passwords *passwords, const struct new_password *all, size_t count,
                       struct error *error)
{
    struct hashed *hashes = memory_new(count, sizeof *hashes);
    bool done = true;
    for (size_t i = 0; done && i < count; i++)
        done = make_hash(&all[i], &hashes[i], error);
    done = done && store(passwords, hashes, count, error);
    memory_free(hashes);
    return done;
}

bool passwords_set(struct passwords *passwords, const struct directory_entry *entry,
                   const char *password, struct error *error)
{
    return passwords_set_all(passwords, &(struct new_password){entry, password}, 1, error);
}

bool passwords_remove(struct passwords *passwords, const char *name, struct error *error)
{
    struct hashed removed = {0};
    return !path_exists(passwords->path) || !name_take(name, removed.name) ||
           store(passwords, &removed, 1, error);
}

bool password_random(char password[RANDOM_PASSWORD_CAPACITY], struct error *error)
{
    /* 32 characters, none of which looks like another or edits a line. */
    static const char alphabet[] = "abcdefghijkmnpqrstuvwxyz23456789";
    uint8_t random[RANDOM_PASSWORD_CAPACITY - 1];
    if (RAND_bytes(random, sizeof random) != 1)
        return error_set(error, "OpenSSL has no random bytes; check its configuration");
    for (size_t i = 0; i < sizeof random; i++)
        password[i] = alphabet[random[i] % (sizeof alphabet - 1)];
    password[sizeof random] = '\0';
    return true;
}
