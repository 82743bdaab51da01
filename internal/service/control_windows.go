package service

import (
	"errors"
	"fmt"
	"time"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"
)

const poll = 100 * time.Millisecond

// Start returns once the service takes calls.
func Start() error {
	return withService(func(s *mgr.Service) error {
		// Windows calls a service that is still stopping "already running".
		if _, err := outlast(s, svc.StopPending, drainLimit+stepLimit); err != nil {
			return err
		}
		if err := s.Start(); err != nil && !errors.Is(err, windows.ERROR_SERVICE_ALREADY_RUNNING) {
			return fmt.Errorf("the service did not start (%w): see %s", err, logPath())
		}
		now, err := outlast(s, svc.StartPending, stepLimit)
		if err == nil && now != svc.Running {
			return fmt.Errorf("the service did not start: see %s", logPath())
		}
		return err
	})
}

// Stop returns once the service has let its calls finish, and has stopped.
func Stop() error { return withService(stopAndWait) }

// Restart is Stop, and then Start.
func Restart() error {
	if err := Stop(); err != nil {
		return err
	}
	return Start()
}

// Reload has the service read its configuration again, and does not wait.
func Reload() error {
	return withService(func(s *mgr.Service) error {
		_, err := s.Control(svc.ParamChange)
		if errors.Is(err, windows.ERROR_SERVICE_NOT_ACTIVE) {
			return errors.New(`the service is not running: run "spillway service start"`)
		}
		return err
	})
}

func stopAndWait(s *mgr.Service) error {
	now, err := outlast(s, svc.StartPending, stepLimit)
	if err == nil && now == svc.Running {
		if _, err = s.Control(svc.Stop); err == nil {
			_, err = outlast(s, svc.Running, stepLimit)
		}
	}
	if err == nil {
		_, err = outlast(s, svc.StopPending, drainLimit+stepLimit)
	}
	return err
}

// outlast waits while the service is in a state, and returns the next.
func outlast(s *mgr.Service, state svc.State, limit time.Duration) (svc.State, error) {
	for deadline := time.Now().Add(limit); time.Now().Before(deadline); time.Sleep(poll) {
		if status, err := s.Query(); err != nil || status.State != state {
			return status.State, err
		}
	}
	return state, fmt.Errorf("the service has not done so in %s: see %s", limit, logPath())
}

func withService(do func(*mgr.Service) error) error {
	m, err := connect()
	if err != nil {
		return err
	}
	defer m.Disconnect() //nolint:errcheck // the process is about to end
	s, err := m.OpenService(name)
	if errors.Is(err, windows.ERROR_SERVICE_DOES_NOT_EXIST) {
		return errors.New(`the service is not installed: run "spillway service install"`)
	} else if err != nil {
		return err
	}
	return errors.Join(do(s), s.Close())
}

// CheckInstalled says what to do if there is no service, or this user may not control it.
func CheckInstalled() error { return withService(func(*mgr.Service) error { return nil }) }
