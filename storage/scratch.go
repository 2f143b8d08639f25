package storage

import (
	"bytes"
	"crypto/sha256"
	"path"
	"strings"
)

const (
	partialDir  = WorkDir + "/partial"
	failuresDir = LogsDir + "/failures"
	logExt      = ".log"
)

func partialPath(key Key) string { return partialDir + "/" + key.String() }

// SavePartial replaces the partial sums of a task. The file is a dataset followed by its SHA-256.
func (w *Writer) SavePartial(key Key, d *Dataset) error {
	var image bytes.Buffer
	if err := encode(&image, d, "", false); err != nil {
		return err
	}
	digest := sha256.Sum256(image.Bytes())
	return w.WriteFile(partialPath(key), append(image.Bytes(), digest[:]...))
}

// Partial returns the partial sums of a task, if they are there and whole. After a failed read see
// [Writer.Err]: sums that may be there are then not replaced.
func (w *Writer) Partial(key Key) (*Dataset, bool) {
	data, fault := w.readAll(partialPath(key))
	if fault != nil || len(data) < sha256.Size {
		return nil, false
	}
	image, want := data[:len(data)-sha256.Size], data[len(data)-sha256.Size:]
	if digest := sha256.Sum256(image); !bytes.Equal(digest[:], want) {
		return nil, false
	}
	d, err := decode(image)
	return d, err == nil
}

// Failure is the record of a task that failed.
type Failure struct {
	Summary string // the first line of the log
	Log     string // its path within the archive
}

// RecordFailure keeps the report of a failed task.
func (w *Writer) RecordFailure(key Key, report string) (Failure, error) {
	f := Failure{firstLine(report), failuresDir + "/" + key.String() + logExt}
	return f, w.WriteFile(f.Log, []byte(report))
}

// ForgetFailures removes the reports of earlier runs, whose tasks are about to be tried again.
func (w *Writer) ForgetFailures() error { return w.Remove(w.filesUnder(failuresDir)) }

// Failures returns the tasks that have failed since the last run began.
func (f *folder) Failures() map[Key]Failure {
	failures := map[Key]Failure{}
	for _, file := range f.filesUnder(failuresDir) {
		var key Key
		report, fault := f.readAll(file)
		if fault == nil && key.UnmarshalText([]byte(strings.TrimSuffix(path.Base(file), logExt))) == nil {
			failures[key] = Failure{firstLine(string(report)), file}
		}
	}
	return failures
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}
