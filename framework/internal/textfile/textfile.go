// Package textfile reads and writes the files that tests keep in version control.
package textfile

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
)

// Read drops what an editor or a checkout may have added: a byte-order mark and carriage returns.
func Read(file string) ([]byte, error) {
	data, err := os.ReadFile(filepath.Clean(file))
	return bytes.ReplaceAll(bytes.TrimPrefix(data, []byte("\uFEFF")), []byte("\r\n"), []byte("\n")), err
}

// Replace writes the file in one step, so that it is never seen half written. It makes any folders, and follows a link.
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
