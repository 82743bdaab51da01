// Package e2e holds the tests and benchmarks that run the built binary against ptys, sockets and
// other people's programs. They need Linux.
package e2e
