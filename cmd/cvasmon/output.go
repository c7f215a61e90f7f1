package main

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"example.com/cvasmon/internal/text"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func (a *app) jsonEncoder() *json.Encoder {
	enc := json.NewEncoder(safeJSONWriter{out: a.out})
	enc.SetEscapeHTML(false)
	return enc
}

// safeJSONWriter escapes what a terminal would act on. Each write must be whole
// JSON values, as those of a json.Encoder are.
type safeJSONWriter struct {
	out io.Writer
}

func (w safeJSONWriter) Write(p []byte) (int, error) {
	if _, err := w.out.Write(text.SafeJSON(p)); err != nil {
		return 0, err
	}
	return len(p), nil
}

// streamName begins a line about a stream.
func streamName(key string) string {
	if key == "" {
		return "stream"
	}
	return "stream " + text.Name(key)
}

// write sends data to standard output if path is "" or "-". Otherwise it
// replaces the file, which must be none of the inputs. JSON is made safe for a
// terminal on the way, whichever command has made it.
func (a *app) write(path string, data []byte, inputs ...string) error {
	if json.Valid(data) {
		data = text.SafeJSON(data)
	}
	if path == "" || path == "-" {
		_, err := a.out.Write(data)
		return err
	}
	old, err := os.Stat(path)
	if err == nil {
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(old, info) {
				return fmt.Errorf("%s is an input, and would be lost", path)
			}
		}
		if !old.Mode().IsRegular() {
			return os.WriteFile(path, data, 0o666) // a device or a pipe cannot be replaced
		}
	}
	if err := replaceFile(path, data, old); err != nil {
		if fault, ok := errors.AsType[*fs.PathError](err); ok {
			err = fault.Err // not the temporary name
		}
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// replaceFile leaves the old file or the new one, and never a part. It keeps the
// old one's permissions, and a link to it.
func replaceFile(path string, data []byte, old fs.FileInfo) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temp := filepath.Join(filepath.Dir(path), ".cvasmon-"+rand.Text())
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temp)
	_, err = f.Write(data)
	if err == nil && old != nil {
		err = f.Chmod(old.Mode().Perm())
	}
	if err == nil {
		err = f.Sync()
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(temp, path)
}
