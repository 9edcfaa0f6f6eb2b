// Package textfile reads and writes the files that users keep in version control: contract snapshots and gRPC's lock
// file.
package textfile

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
)

// Read returns a file without what an editor or a checkout may have added: a byte-order mark and CRLF line ends.
func Read(file string) ([]byte, error) {
	data, err := os.ReadFile(filepath.Clean(file))
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), err
}

// Replace writes the file atomically, by renaming a temporary one. It creates missing directories. If the file is a
// symbolic link, it replaces the target.
func Replace(file, text string) error {
	if target, err := filepath.EvalSymlinks(file); err == nil {
		file = target
	}
	if err := os.MkdirAll(filepath.Dir(file), 0o750); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(file), "."+filepath.Base(file)+"-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.WriteString(text)
	if err := errors.Join(err, temp.Chmod(0o644), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), file)
}
