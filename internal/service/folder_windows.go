package service

import (
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unsafe"

	"golang.org/x/sys/windows"
)

// knownFolder asks Windows first, since a service has not the environment of whoever installed it.
func knownFolder(id *windows.KNOWNFOLDERID, variable string) string {
	if path, err := windows.KnownFolderPath(id, windows.KF_FLAG_DONT_VERIFY); err == nil {
		return path
	}
	return os.Getenv(variable)
}

func folder() string {
	return filepath.Join(knownFolder(windows.FOLDERID_ProgramData, "ProgramData"), name)
}

func logPath() string { return filepath.Join(folder(), "log", "spillway.log") }

// ConfigPath is the file that the service reads.
func ConfigPath() string { return filepath.Join(folder(), "spillway.yaml") }

// makeFolders shuts out all but the system, administrators and the service, which can only read its configuration.
func makeFolders() error {
	const read, all = "FRFX", "FA"
	for _, f := range []struct{ path, rights string }{
		{folder(), read}, {filepath.Join(folder(), "data"), all}, {filepath.Dir(logPath()), all},
	} {
		if err := makePrivate(f.path, f.rights); err != nil {
			return fmt.Errorf("%s: %w", f.path, err)
		}
	}
	if _, err := os.Stat(ConfigPath()); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return os.WriteFile(ConfigPath(), []byte(strings.ReplaceAll(Starter("data"), "\n", "\r\n")), 0o600)
}

func makePrivate(path, rights string) error {
	wanted, err := windows.SecurityDescriptorFromString(
		fmt.Sprintf("D:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;%s;;;%s)", rights, accountSID(name)))
	if err != nil {
		return err
	}
	wide, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return err
	}
	attributes := windows.SecurityAttributes{SecurityDescriptor: wanted}
	attributes.Length = uint32(unsafe.Sizeof(attributes))
	if err := windows.CreateDirectory(wide, &attributes); !errors.Is(err, windows.ERROR_ALREADY_EXISTS) {
		return err
	}
	if err := checkOwner(path); err != nil {
		return err
	}
	list, _, err := wanted.DACL()
	if err != nil {
		return err
	}
	return windows.SetNamedSecurityInfo(path, windows.SE_FILE_OBJECT,
		windows.DACL_SECURITY_INFORMATION|windows.PROTECTED_DACL_SECURITY_INFORMATION, nil, nil, list, nil)
}

// checkOwner matters because any user can make a folder in ProgramData, and an owner can always get back in.
func checkOwner(path string) error {
	found, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, windows.OWNER_SECURITY_INFORMATION)
	if err != nil {
		return err
	}
	owner, _, err := found.Owner()
	if err != nil {
		return err
	}
	me, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return err
	}
	if owner != nil && (owner.IsWellKnown(windows.WinBuiltinAdministratorsSid) || owner.IsWellKnown(windows.WinLocalSystemSid) ||
		owner.Equals(me.User.Sid) || owner.String() == accountSID(name)) {
		return nil
	}
	return errors.New(`another user owns it: check what it holds, then take it with "takeown /a /r /f FOLDER"`)
}

// accountSID gives what "sc showsid" does. Windows cannot look the account up before its service exists.
func accountSID(service string) string {
	var wide []byte
	for _, c := range strings.ToUpper(service) {
		wide = binary.LittleEndian.AppendUint16(wide, uint16(c))
	}
	sum, sid := sha1.Sum(wide), []byte("S-1-5-80")
	for i := 0; i < len(sum); i += 4 {
		sid = fmt.Appendf(sid, "-%d", binary.LittleEndian.Uint32(sum[i:]))
	}
	return string(sid)
}
