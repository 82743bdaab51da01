// Preloaded into baresip, which has no setting for where its RTP and DNS sockets listen. It turns
// "any address" into HOST or ::1. A socket that is bound to loopback can send nowhere else.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <netinet/in.h>
#include <sys/syscall.h>
#include <unistd.h>

int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t size) {
	struct sockaddr_in four;
	struct sockaddr_in6 six;
	const void *chosen = address.__sockaddr__;
	int family = address.__sockaddr__->sa_family;

	if (family == AF_INET && address.__sockaddr_in__->sin_addr.s_addr == INADDR_ANY) {
		four = *address.__sockaddr_in__;
		four.sin_addr.s_addr = inet_addr(HOST);
		chosen = &four;
	} else if (family == AF_INET6 && IN6_IS_ADDR_UNSPECIFIED(&address.__sockaddr_in6__->sin6_addr)) {
		six = *address.__sockaddr_in6__;
		six.sin6_addr = in6addr_loopback;
		chosen = &six;
	}
	return syscall(SYS_bind, fd, chosen, size);
}
