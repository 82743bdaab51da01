package main

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"spillway/drivers/wav"
	"spillway/internal/recording"
	"spillway/internal/textfile"
	"spillway/tty"
)

func ttyCommand() *cobra.Command {
	return group("tty", "Turn TTY (Baudot) tones into text, and text into tones", &cobra.Command{
		Use:   "decode FILE.wav",
		Short: "Print the text in a recording, a turn to a line",
		Long: "Print the text in a recording, a turn to a line. FILE may be - for standard input.\n" +
			"Where letters and figures remain in doubt, the other reading goes to standard error.",
		Example: "  spillway tty decode call.wav",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return ttyDecode(cmd, args[0]) },
	}, &cobra.Command{
		Use:     "encode TEXT FILE.wav",
		Short:   "Write text as 45.45 baud tones",
		Long:    "Write text as 45.45 baud tones, 16-bit mono at 8 kHz. FILE may be - for standard output.",
		Example: `  spillway tty encode "911 WHERE IS YOUR EMERGENCY Q GA" greeting.wav`,
		Args:    cobra.ExactArgs(2),
		RunE:    func(cmd *cobra.Command, args []string) error { return ttyEncode(cmd, args[0], args[1]) },
	})
}

func ttyDecode(cmd *cobra.Command, name string) error {
	in := cmd.InOrStdin()
	if name == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(name)
		if err != nil {
			return ttyFileError(name, err)
		}
		defer file.Close()
		in = file
	}
	conversation, readErr := recording.Read(in)
	for _, turn := range conversation.Turns {
		if _, err := io.WriteString(cmd.OutOrStdout(), turn.Text+"\n"); err != nil {
			return err
		}
		if turn.Alternate != "" {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %q may also be read as %q\n", name, turn.Text, turn.Alternate)
		}
	}
	return ttyFileError(name, readErr)
}

func ttyEncode(cmd *cobra.Command, text, name string) error {
	var file bytes.Buffer
	if err := wav.Write(&file, tty.Encode(text)); err != nil {
		return ttyFileError(name, err)
	}
	if name == "-" {
		_, err := file.WriteTo(cmd.OutOrStdout())
		return err
	}
	return ttyFileError(name, os.WriteFile(name, file.Bytes(), 0o600))
}

// ttyFileError names the file once, and adds a mend to the system's errors, which have none.
func ttyFileError(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, textfile.Explain(err))
}
