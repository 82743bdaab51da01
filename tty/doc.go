// Package tty is a modem for the Baudot text telephones (TTY, TDD) that deaf callers use.
package tty
