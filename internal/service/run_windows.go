package service

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/eventlog"
)

const (
	// stallLimit is the watchdog's, since Windows has none of its own.
	stallLimit = 30 * time.Second
	// stepLimit is how long a start may take, or a stop after its drain.
	stepLimit = 90 * time.Second
)

// Run returns when the daemon has stopped. As a service it logs to a file, and not to stderr.
func (j Job) Run(stderr io.Writer) error {
	if is, _ := svc.IsWindowsService(); is || parentIsServiceControl() {
		return svc.Run(name, &control{job: j})
	}
	return j.run(stderr, terminal{}, j.signalled(nil))
}

// parentIsServiceControl is svc.IsWindowsService without its demand for session 0, which Wine does not meet.
func parentIsServiceControl() bool {
	processes, err := windows.CreateToolhelp32Snapshot(windows.TH32CS_SNAPPROCESS, 0)
	if err != nil {
		return false
	}
	defer windows.CloseHandle(processes) //nolint:errcheck // it was only read
	parent := uint32(os.Getppid())
	var p windows.ProcessEntry32
	p.Size = uint32(unsafe.Sizeof(p))
	for err := windows.Process32First(processes, &p); err == nil; err = windows.Process32Next(processes, &p) {
		if p.ProcessID == parent {
			return strings.EqualFold(windows.UTF16ToString(p.ExeFile[:]), "services.exe")
		}
	}
	return false
}

// terminal supervises nothing.
type terminal struct{}

func (terminal) tell(state)              {}
func (terminal) patience() time.Duration { return 0 }
func (terminal) feed()                   {}

// control is Windows' service control.
type control struct {
	job      Job
	status   chan<- svc.Status
	watchdog *time.Timer
	stopping bool
}

func (c *control) Execute(_ []string, requests <-chan svc.ChangeRequest, status chan<- svc.Status) (ownCode bool, code uint32) {
	c.status = status
	status <- svc.Status{State: svc.StartPending, WaitHint: uint32(stepLimit.Milliseconds())}

	orders, ended := make(chan order, 8), make(chan error)
	go func() { ended <- c.run(orders) }()
	meanings := map[svc.Cmd]order{svc.ParamChange: reload, svc.Stop: stop, svc.Shutdown: halt}
	for {
		select {
		case request := <-requests:
			if o, known := meanings[request.Cmd]; known {
				select {
				case orders <- o:
				default: // the daemon is stuck, and Windows must still be answered
				}
			}
		case err := <-ended:
			if err == nil {
				return false, 0
			}
			if events, failed := eventlog.Open(name); failed == nil {
				_ = errors.Join(events.Error(1, err.Error()), events.Close()) // there is nowhere else to say so
			}
			if c.stopping {
				return false, 0 // Windows starts a service that has failed again, even one that was told to stop
			}
			return true, 1
		}
	}
}

func (c *control) run(orders <-chan order) error {
	// A log that cannot be written is no reason to take no calls.
	log := &logFile{path: logPath(), limit: logLimit}
	defer log.close()
	if crashes, err := os.OpenFile(filepath.Join(filepath.Dir(log.path), "crash.log"), appending, 0o600); err == nil {
		_ = debug.SetCrashOutput(crashes, debug.CrashOptions{})
		crashes.Close()
	}
	c.watchdog = time.AfterFunc(stepLimit, func() {
		debug.SetTraceback("all")
		panic("the daemon stalled at " + time.Now().Format(time.RFC3339))
	})
	defer c.watchdog.Stop()

	err := c.job.run(log, c, orders)
	if err != nil {
		fmt.Fprintln(log, time.Now().Format(time.RFC3339), "spillway:", err)
	}
	return err
}

func (c *control) tell(now state) {
	switch now {
	case ready:
		c.status <- svc.Status{State: svc.Running, Accepts: svc.AcceptStop | svc.AcceptShutdown | svc.AcceptParamChange}
	case stopping:
		c.stopping = true
		c.watchdog.Reset(stepLimit)
		c.status <- svc.Status{State: svc.StopPending, Accepts: svc.AcceptShutdown, WaitHint: uint32((c.job.Drain + stepLimit).Milliseconds())}
	}
}

func (*control) patience() time.Duration { return stallLimit }
func (c *control) feed()                 { c.watchdog.Reset(stallLimit) }
