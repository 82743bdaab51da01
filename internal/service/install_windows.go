package service

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/eventlog"
	"golang.org/x/sys/windows/svc/mgr"
)

const (
	name = "Spillway"
	// drainLimit is the same as in the systemd unit.
	drainLimit = 5 * time.Minute
)

// Install copies this program to where only administrators can change it, and makes a service of it,
// which starts with Windows. Over a service that is stopped, it is an upgrade.
func Install() (program string, err error) {
	m, err := connect()
	if err != nil {
		return "", err
	}
	defer m.Disconnect() //nolint:errcheck // the process is about to end
	s, err := m.OpenService(name)
	if err == nil {
		defer s.Close() //nolint:errcheck // likewise
		if status, err := s.Query(); err != nil || status.State != svc.Stopped {
			return "", errors.Join(err, errors.New(`the service is running: to upgrade it, first run "spillway service stop"`))
		}
	}
	program = filepath.Join(knownFolder(windows.FOLDERID_ProgramFiles, "ProgramFiles"), name, "spillway.exe")
	if err := errors.Join(makeFolders(), copySelf(program)); err != nil {
		return "", err
	}
	if s != nil {
		return program, nil // with whatever an administrator has changed in its settings
	}
	return program, create(m, program)
}

func create(m *mgr.Mgr, program string) error {
	s, err := m.CreateService(name, program, mgr.Config{
		DisplayName:      name,
		Description:      "Gives the dispatch system one record of each 9-1-1 call.",
		StartType:        mgr.StartAutomatic,
		ErrorControl:     mgr.ErrorNormal,
		ServiceStartName: `NT SERVICE\` + name,
	}, "run", "--config", ConfigPath(), "--drain", drainLimit.String())
	if err != nil {
		return fmt.Errorf("making the service: %w", err)
	}
	defer s.Close() //nolint:errcheck // the process is about to end
	if err := restartAfterFailure(s); err != nil {
		return errors.Join(fmt.Errorf("setting the service to restart after a failure: %w", err), s.Delete())
	}
	_ = eventlog.InstallAsEventCreate(name, eventlog.Error) // without it, Event Viewer only adds a note to our text
	return nil
}

func restartAfterFailure(s *mgr.Service) error {
	// Windows repeats the last action for every later failure.
	restarts := []mgr.RecoveryAction{{Type: mgr.ServiceRestart, Delay: time.Second}, {Type: mgr.ServiceRestart, Delay: 5 * time.Second}}
	if err := s.SetRecoveryActions(restarts, uint32(time.Hour.Seconds())); err != nil {
		return err
	}
	if err := s.SetRecoveryActionsOnNonCrashFailures(true); !errors.Is(err, windows.ERROR_INVALID_LEVEL) { // Wine has no such setting
		return err
	}
	return nil
}

func copySelf(to string) error {
	from, err := os.Executable()
	if err != nil {
		return err
	}
	running, _ := os.Stat(from)
	if installed, _ := os.Stat(to); os.SameFile(running, installed) {
		return nil
	}
	program, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(to), 0o755), os.WriteFile(to+".new", program, 0o755)); err != nil {
		return err
	}
	// The file is locked until a moment after its service has said that it has stopped.
	for range 50 {
		if err = os.Rename(to+".new", to); err == nil {
			return nil
		}
		time.Sleep(poll)
	}
	return fmt.Errorf("%w: close whatever is running that program, and install again", err)
}

// Uninstall stops the service and removes it. Every file stays.
func Uninstall() error {
	return withService(func(s *mgr.Service) error {
		if err := stopAndWait(s); err != nil {
			return err
		}
		_ = eventlog.Remove(name) // it may never have been there
		return s.Delete()
	})
}

func connect() (*mgr.Mgr, error) {
	m, err := mgr.Connect()
	if errors.Is(err, windows.ERROR_ACCESS_DENIED) {
		return nil, errors.New(`this needs an administrator: open the command prompt with "Run as administrator"`)
	}
	return m, err
}
