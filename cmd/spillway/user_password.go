package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// readPassword takes no flag, since a command line shows in the list of processes and the shell's history.
func readPassword(cmd *cobra.Command) (string, error) {
	terminal := int(os.Stdin.Fd())
	if !term.IsTerminal(terminal) {
		line, err := bufio.NewReader(io.LimitReader(os.Stdin, 16<<10)).ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		} else if line == "" {
			return "", errors.New("standard input is empty: give the password there as one line, or run this at a terminal")
		}
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), nil // as PowerShell pipes it
	}
	first, err := prompt(cmd, terminal, "Password: ")
	if err != nil {
		return "", err
	}
	second, err := prompt(cmd, terminal, "The same again: ")
	if err == nil && first != second {
		err = errors.New("the two passwords differ: run the command again")
	}
	return first, err
}

// prompt turns the echo on again after Ctrl-C, which would otherwise leave the terminal blind.
func prompt(cmd *cobra.Command, terminal int, question string) (string, error) {
	before, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	ctx, stop := untilStopped(cmd)
	defer stop()
	fmt.Fprint(cmd.ErrOrStderr(), question)
	defer fmt.Fprintln(cmd.ErrOrStderr())

	var typed []byte
	done := make(chan error, 1)
	go func() {
		var err error
		typed, err = term.ReadPassword(terminal)
		done <- err
	}()
	select {
	case err := <-done:
		return string(typed), err
	case <-ctx.Done():
		return "", errors.Join(errors.New("stopped, with nothing changed"), term.Restore(terminal, before))
	}
}
