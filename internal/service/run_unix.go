//go:build unix

package service

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// Run returns when the daemon has stopped.
func (j Job) Run(stderr io.Writer) error {
	signal.Ignore(syscall.SIGPIPE) // a log reader that has gone is no reason to drop calls
	return j.run(stderr, systemd{}, j.signalled(map[os.Signal]order{syscall.SIGHUP: reload, syscall.SIGUSR1: finish}))
}

// systemd does nothing without NOTIFY_SOCKET.
type systemd struct{}

func (s systemd) tell(now state) {
	switch now {
	case ready:
		s.notify(daemon.SdNotifyReady + "\nSTATUS=Running")
	case reloading:
		s.notify(fmt.Sprintf("%s\n%s", daemon.SdNotifyReloading, daemon.SdNotifyMonotonicUsec()))
	case finishing:
		// Not STOPPING, which would set systemd's time limit going against the last call.
		s.notify(daemon.SdNotifyReady + "\nSTATUS=Refusing new SIP calls, and stopping after the last")
	case stopping:
		s.notify(daemon.SdNotifyStopping + "\nSTATUS=Refusing new SIP calls, and stopping")
	}
}

func (systemd) patience() time.Duration {
	patience, _ := daemon.SdWatchdogEnabled(false) // 0 with an error
	return patience
}

func (s systemd) feed() { s.notify(daemon.SdNotifyWatchdog) }

func (systemd) notify(message string) {
	_, _ = daemon.SdNotify(false, message) // systemd has its own time limits for what it does not hear
}
