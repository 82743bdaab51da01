package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"spillway/drivers"
	"spillway/internal/capture"
	"spillway/internal/send"
)

func sendCommand() *cobra.Command {
	var s send.Sender
	var to string
	var noAck bool
	cmd := &cobra.Command{
		Use:   "send CAPTURE --to PORT",
		Short: "Play a capture into a CAD, as the call-handling equipment would",
		Long: "Play a capture into a CAD, byte for byte, and report each ACK, NAK and silence. A packet capture\n" +
			"or an export goes at its own pace; raw bytes have no times, and go at a frame a second. The\n" +
			"exit code is 0 if every whole frame was acknowledged. The CAD will show these as real calls.",
		Example: "  spillway send capture.bin --to /dev/ttyUSB0 --baud 1200\n  spillway send night.pcapng --to tcp://127.0.0.1:10001 --speed 60",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := errors.Join(setPort(&s.Port, to), checkPace(s)); err != nil {
				return usageError{err}
			}
			if noAck {
				s.Wait = 0
			}
			f, err := capture.Open(args[0], cmd.InOrStdin())
			if err != nil {
				return err
			}
			defer f.Close()
			ctx, stop := untilStopped(cmd)
			defer stop()

			s.Opened = func(address string) { fmt.Fprintf(cmd.ErrOrStderr(), "%s is open.\n", address) }
			s.Report = func(a send.Attempt) { fmt.Fprintln(cmd.OutOrStdout(), a) }
			totals, err := s.Run(ctx, f)
			if totals != (send.Totals{}) {
				fmt.Fprintln(cmd.OutOrStdout(), totals)
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&to, "to", "", "the CAD's `PORT`: a serial device, tcp://host:port or tcp-listen://host:port")
	flags.Float64Var(&s.Speed, "speed", 1, "play `N` times as fast; 0 leaves out every pause")
	flags.DurationVar(&s.Wait, "wait", time.Second, "how long to wait for each answer")
	flags.IntVar(&s.Resends, "resends", 2, "how often to send a frame again after a NAK or a silence")
	flags.BoolVar(&noAck, "no-ack", false, "expect no answers")
	flags.IntVar(&s.Port.Baud, "baud", 9600, "a serial port's speed")
	flags.IntVar(&s.Port.DataBits, "data-bits", 8, "7 or 8")
	flags.StringVar(&s.Port.Parity, "parity", "none", "none, even or odd")
	flags.IntVar(&s.Port.StopBits, "stop-bits", 1, "1 or 2")
	_ = cmd.MarkFlagRequired("to") // it fails only for a flag that does not exist
	return cmd
}

// setPort gives a port its address, and checks the settings that flags gave it.
func setPort(p *drivers.Port, address string) (err error) {
	switch p.Address, err = drivers.ParseAddress(address); {
	case err != nil:
		return fmt.Errorf("port %q: %w", address, err)
	case p.Baud < 300 || p.Baud > 115200:
		return errors.New("--baud must be from 300 to 115200")
	case p.DataBits != 7 && p.DataBits != 8:
		return errors.New("--data-bits must be 7 or 8")
	case !slices.Contains([]string{"none", "even", "odd"}, p.Parity):
		return errors.New("--parity must be none, even or odd")
	case p.StopBits != 1 && p.StopBits != 2:
		return errors.New("--stop-bits must be 1 or 2")
	}
	return nil
}

func checkPace(s send.Sender) error {
	switch inRange := s.Speed >= 0.01 && s.Speed <= 1e6; {
	case s.Speed != 0 && !inRange:
		return errors.New("--speed must be from 0.01 to 1000000, or 0 for no pauses")
	case s.Wait <= 0 || s.Wait > time.Hour:
		return errors.New("--wait must be more than 0 and at most 1h; for a CAD that never answers, use --no-ack")
	case s.Resends < 0 || s.Resends > 100:
		return errors.New("--resends must be from 0 to 100")
	}
	return nil
}
