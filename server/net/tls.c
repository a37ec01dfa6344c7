#include "server/net/tls.h"

#include <errno.h>
#include <limits.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include "emu/base/file.h"

enum {
    SERIAL_BITS = 127,
    VALID_DAYS = 20 * 365, /* clients pin it, and a new one would alarm them */
    LONGEST_COMMON_NAME = 64,
};

const char *tls_reason(void)
{
    unsigned long code = ERR_get_error();
    ERR_clear_error();
    if (ERR_SYSTEM_ERROR(code))
        return strerror(ERR_GET_REASON(code));
    const char *reason = ERR_reason_error_string(code);
    return reason ? reason : "the connection was closed";
}

SSL_CTX *tls_context(const SSL_METHOD *method, struct error *error)
{
    SSL_CTX *context = SSL_CTX_new(method);

    /* The host's own configuration may ask for more. */
    if (!context || (SSL_CTX_get_min_proto_version(context) < TLS1_2_VERSION &&
                     !SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION))) {
        error_format(error, "cannot start TLS: %s; check OpenSSL's configuration", tls_reason());
        SSL_CTX_free(context);
        return NULL;
    }
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
    return context;
}

/* OpenSSL would otherwise ask on the terminal, and stop the service meanwhile. */
static int no_pass_phrase(char *buffer, int size, int writing, void *context)
{
    (void)buffer;
    (void)size;
    (void)writing;
    (void)context;
    return -1;
}

SSL_CTX *tls_server_context(const char *certificate_path, const char *key_path, struct error *error)
{
    SSL_CTX *context = tls_context(TLS_server_method(), error);
    if (!context)
        return NULL;
    SSL_CTX_set_default_passwd_cb(context, no_pass_phrase);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    if (SSL_CTX_use_certificate_chain_file(context, certificate_path) != 1)
        error_format(error, "%s: %s; tls_certificate must name a certificate in PEM form",
                     certificate_path, tls_reason());
    else if (SSL_CTX_use_PrivateKey_file(context, key_path, SSL_FILETYPE_PEM) != 1 ||
             SSL_CTX_check_private_key(context) != 1)
        error_format(error,
                     "%s: %s; tls_key must name the certificate's key, in PEM form and with no "
                     "pass phrase",
                     key_path, tls_reason());
    else
        return context;
    SSL_CTX_free(context);
    return NULL;
}

static bool add_extension(X509 *certificate, int kind, const char *value)
{
    X509V3_CTX context = {0};
    X509V3_set_ctx(&context, certificate, certificate, NULL, NULL, 0);
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, &context, kind, value);
    bool added = extension && X509_add_ext(certificate, extension, -1);
    X509_EXTENSION_free(extension);
    return added;
}

static bool add_names(X509 *certificate)
{
    char host[LONGEST_COMMON_NAME + 1] = "";
    if (gethostname(host, sizeof host - 1) != 0 || host[0] == '\0')
        snprintf(host, sizeof host, "localhost");
    char names[2 * sizeof host];
    snprintf(names, sizeof names, "DNS:%s,DNS:localhost,IP:127.0.0.1,IP:::1", host);
    X509_NAME *name = X509_get_subject_name(certificate);
    return X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_UTF8, (uint8_t *)host, -1, -1, 0) &&
           X509_set_issuer_name(certificate, name) &&
           add_extension(certificate, NID_subject_alt_name, names);
}

static bool sign(X509 *certificate, EVP_PKEY *key)
{
    BIGNUM *serial = BN_new();
    bool numbered = serial && BN_rand(serial, SERIAL_BITS, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) &&
                    BN_to_ASN1_INTEGER(serial, X509_get_serialNumber(certificate));
    BN_free(serial);

    /* It is valid from yesterday, for clients whose clocks are behind. */
    return numbered && X509_set_version(certificate, X509_VERSION_3) &&
           X509_time_adj_ex(X509_getm_notBefore(certificate), -1, 0, NULL) &&
           X509_time_adj_ex(X509_getm_notAfter(certificate), VALID_DAYS, 0, NULL) &&
           X509_set_pubkey(certificate, key) && add_names(certificate) &&
           add_extension(certificate, NID_basic_constraints, "critical,CA:FALSE") &&
           add_extension(certificate, NID_ext_key_usage, "serverAuth") &&
           X509_sign(certificate, key, EVP_sha256()) > 0;
}

static bool save(BIO *content, const char *path, mode_t mode, struct error *error)
{
    char *bytes = NULL;
    long length = BIO_get_mem_data(content, &bytes);
    return file_replace(path, bytes, (size_t)length, mode, error);
}

bool tls_ensure_certificate(const char *certificate_path, const char *key_path, struct error *error)
{
    if (access(certificate_path, F_OK) == 0 || errno != ENOENT)
        return true;
    EVP_PKEY *key = EVP_EC_gen("P-256");
    X509 *certificate = X509_new();
    BIO *key_text = BIO_new(BIO_s_secmem());
    BIO *certificate_text = BIO_new(BIO_s_mem());
    bool made = key && certificate && key_text && certificate_text && sign(certificate, key) &&
                PEM_write_bio_PrivateKey(key_text, key, NULL, NULL, 0, NULL, NULL) &&
                PEM_write_bio_X509(certificate_text, certificate);
    if (!made)
        error_format(error, "cannot make a certificate: %s; set tls_certificate and tls_key",
                     tls_reason());

    /* The certificate goes last: where it exists, so does its key. */
    made = made && save(key_text, key_path, 0600, error) &&
           save(certificate_text, certificate_path, 0644, error);
    BIO_free(certificate_text);
    BIO_free(key_text);
    X509_free(certificate);
    EVP_PKEY_free(key);
    return made;
}

void tls_fingerprint(const X509 *certificate, char text[TLS_FINGERPRINT_CAPACITY])
{
    uint8_t digest[EVP_MAX_MD_SIZE];
    unsigned length = 0;
    if (!X509_digest(certificate, EVP_sha256(), digest, &length) ||
        !OPENSSL_buf2hexstr_ex(text, TLS_FINGERPRINT_CAPACITY, NULL, digest, length, ':'))
        text[0] = '\0';
}
