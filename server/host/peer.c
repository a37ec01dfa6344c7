#include "server/host/peer.h"

#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "server/host/address.h"

struct question {
    struct nlmsghdr header;
    struct inet_diag_req_v2 request;
};

struct answer {
    struct nlmsghdr header;
    struct inet_diag_msg socket;
};

/* The kernel finds the one socket with these two ends, however many others there are. */
static struct question question_about(const struct endpoint *own, const struct endpoint *peer)
{
    struct question question = {
        .header = {sizeof question, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0},
        .request = {.sdiag_family = AF_INET6, .sdiag_protocol = IPPROTO_TCP, .idiag_states = ~0U},
    };
    struct inet_diag_sockid *id = &question.request.id;
    id->idiag_sport = htons(peer->port);
    id->idiag_dport = htons(own->port);
    memcpy(id->idiag_src, &peer->host, sizeof peer->host);
    memcpy(id->idiag_dst, &own->host, sizeof own->host);
    id->idiag_cookie[0] = id->idiag_cookie[1] = INET_DIAG_NOCOOKIE;
    return question;
}

bool peer_is_own_user(int connection)
{
    struct endpoint own = endpoint_local(connection);
    struct endpoint peer = endpoint_remote(connection);
    if (!endpoint_is_loopback(&peer))
        return false;
    int kernel = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
    if (kernel < 0)
        return false;
    struct question question = question_about(&own, &peer);
    struct answer answer = {0};
    bool answered = send(kernel, &question, sizeof question, 0) == sizeof question &&
                    recv(kernel, &answer, sizeof answer, MSG_DONTWAIT) == sizeof answer;
    close(kernel);

    /* A socket that its process has closed is reported as root's. */
    return answered && answer.header.nlmsg_type == SOCK_DIAG_BY_FAMILY &&
           answer.socket.idiag_state == TCP_ESTABLISHED && answer.socket.idiag_uid == geteuid();
}
