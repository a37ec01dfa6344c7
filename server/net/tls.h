/* TLS 1.2 and later, through OpenSSL: what the server and its clients share. These calls block. */
#pragma once

#include <openssl/ssl.h>

#include "emu/base/error.h"

enum {
    TLS_FINGERPRINT_CAPACITY = 3 * 32, /* SHA-256 as AB:CD:... */
};

/* Null on failure. */
SSL_CTX *tls_context(const SSL_METHOD *method, struct error *error);
SSL_CTX *tls_server_context(const char *certificate_path, const char *key_path,
                            struct error *error);

/* Makes a key and a self-signed certificate for this host, unless the certificate exists. */
bool tls_ensure_certificate(const char *certificate_path, const char *key_path,
                            struct error *error);

void tls_fingerprint(const X509 *certificate, char text[TLS_FINGERPRINT_CAPACITY]);

/* Why the latest call of OpenSSL failed on this thread. It clears the record of that. */
const char *tls_reason(void);
