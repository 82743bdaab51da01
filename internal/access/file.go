package access

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"spillway/internal/access/private"
)

// UsersFile is the name of the file of users, in the data folder.
const UsersFile = "users.json"

const (
	lockFile     = "users.lock"
	fileVersion  = 1
	maxFileBytes = 8 << 20
)

// IsOwnFile reports whether a name in the data folder is that of the users or their sessions.
func IsOwnFile(name string) bool {
	return name == UsersFile || name == lockFile || name == sessionsFile
}

type usersDocument struct {
	Version int   `json:"version"`
	Users   Users `json:"users"`
}

// ReadUsers returns the users of a data folder, which are none until one is added.
func ReadUsers(dir string) (Users, error) {
	path := filepath.Join(dir, UsersFile)
	text, err := readFile(path)
	if err != nil || text == nil {
		return nil, err
	}
	return parseUsers(path, text)
}

// ChangeUsers saves what a function makes of the users, unless it fails. Changes take turns.
func ChangeUsers(dir string, change func(*Users) error) error {
	if err := private.Folder(dir); err != nil {
		return unwritable(err)
	}
	unlock, err := private.Lock(filepath.Join(dir, lockFile))
	if err != nil {
		return unwritable(err)
	}
	defer unlock()

	users, err := ReadUsers(dir)
	if err != nil {
		return err
	}
	if err := change(&users); err != nil {
		return err
	}
	if err := checkUsers(users); err != nil {
		return err
	}
	return unwritable(save(filepath.Join(dir, UsersFile), usersDocument{fileVersion, append(Users{}, users...)}))
}

func unwritable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: run this as the daemon's user or as root, and see that the disk has room", err)
}

func save(path string, document any) error {
	text, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	return private.Replace(path, append(text, '\n'))
}

// readFile returns nil only if there is no such file.
func readFile(path string) (text []byte, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err == nil {
		defer file.Close()
		text, err = io.ReadAll(io.LimitReader(file, maxFileBytes))
	}
	if err != nil {
		return nil, fmt.Errorf("%w: it must be a file of the daemon's user, read by that user or by root", err)
	}
	return text, nil
}

func parseUsers(path string, text []byte) (Users, error) {
	var document usersDocument
	err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\uFEFF")), &document)
	switch {
	case document.Version > fileVersion:
		return nil, fmt.Errorf("%s is of version %d, from a later Spillway: use that release", path, document.Version)
	case err != nil:
	case document.Version != fileVersion || document.Users == nil:
		err = errors.New("it lacks its version or its users")
	default:
		err = checkUsers(document.Users)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): restore it from a backup, or delete it and add the users again", path, err)
	}
	return document.Users, nil
}

func checkUsers(users Users) error {
	seen := map[string]bool{}
	for _, u := range users {
		if err := u.check(); err != nil {
			return err
		}
		if seen[fold(u.Name)] || seen[u.Token] {
			return fmt.Errorf("%q has the name or the token of another user", u.Name)
		}
		seen[fold(u.Name)], seen[u.Token] = true, u.IsProgram()
	}
	return nil
}
