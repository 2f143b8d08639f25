package files

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A place is a line of a file.
type place struct {
	path   string
	number int
}

func (p place) errorf(format string, args ...any) error {
	if p.number == 0 { // a binary file has no lines
		return fmt.Errorf("%s: %w", p.path, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s:%d: %w", p.path, p.number, fmt.Errorf(format, args...))
}

// A text streams the lines of a file as UTF-8, and hashes its bytes on the way.
type text struct {
	place
	line       []byte // without its end and without blanks there; valid until the next call of next
	unfinished bool   // the file ends within the line
	err        error  // why next stopped early

	start   []byte // the first bytes, as they are on disk
	file    *os.File
	hash    hash.Hash
	scanner *bufio.Scanner
}

// sizeOf refuses all but a regular file. Opening a pipe could wait for ever.
func sizeOf(path string) (int64, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return 0, fmt.Errorf("%s: %w", path, fs.ErrNotExist)
	case err != nil:
		return 0, err
	case info.IsDir():
		return 0, fmt.Errorf("%s is a folder; name the file in it (for Yambo, the pattern o-*.G_Sc_band_*)", path)
	case !info.Mode().IsRegular():
		return 0, fmt.Errorf("%s is a pipe or a device, which cannot be read twice; save its content to a file", path)
	case info.Size() == 0:
		return 0, fmt.Errorf("%s is empty; did the run that writes it end?", path)
	}
	return info.Size(), nil
}

func open(path string) (*text, error) {
	size, err := sizeOf(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	t := &text{place: place{path: path}, file: file, hash: sha256.New(), start: make([]byte, min(size, 64))}
	if _, err := file.ReadAt(t.start, 0); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	stream := io.TeeReader(io.LimitReader(file, size), t.hash)
	t.scanner = bufio.NewScanner(transform.NewReader(stream, unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	t.scanner.Buffer(make([]byte, min(size+1, 64<<10)), MaxLine)
	t.scanner.Split(t.splitLines)
	return t, nil
}

// splitLines ends a line at LF, CRLF or CR. It searches in short stretches, since one of the two may never come.
func (t *text) splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	const stretch = 256
	for from := 0; from < len(data); from += stretch {
		part := data[from:min(from+stretch, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		switch cr := bytes.IndexByte(part, '\r'); {
		case cr >= 0 && from+cr+1 == len(data) && !atEOF:
			return 0, nil, nil
		case cr >= 0 && from+cr+1 < len(data) && data[from+cr+1] == '\n':
			return from + cr + 2, data[:from+cr], nil
		case cr >= 0:
			return from + cr + 1, data[:from+cr], nil
		case lf >= 0:
			return from + lf + 1, data[:from+lf], nil
		}
	}
	if !atEOF || len(data) == 0 {
		return 0, nil, nil
	}
	t.unfinished = true
	return len(data), data, nil
}

// next moves to the next line, and reports whether there is one.
func (t *text) next() bool {
	if t.err != nil {
		return false
	}
	if !t.scanner.Scan() {
		if err := t.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			t.err = place{t.path, t.number + 1}.errorf("the line is longer than the limit of %d bytes; is this a text file?", MaxLine)
		} else if err != nil {
			t.err = fmt.Errorf("%s: %w", t.path, err)
		}
		return false
	}
	t.number++
	t.line = t.scanner.Bytes()
	if bytes.IndexByte(t.line, 0) >= 0 {
		t.err = t.errorf("the line holds bytes that are not text, so the file is binary or damaged; if it is text, save it as UTF-8")
		return false
	}
	if !isASCII(t.line) {
		t.line = []byte(typography.Replace(strings.ToValidUTF8(string(t.line), "\ufffd")))
	}
	for n := len(t.line); n > 0 && (isBlank(t.line[n-1]) || t.line[n-1] == '\x1a'); n-- { // DOS ends a file with ^Z
		t.line = t.line[:n-1]
	}
	return true
}

// faultf reports what is wrong with the current line.
func (t *text) faultf(format string, args ...any) error {
	if bytes.ContainsRune(withoutComment(t.line), utf8.RuneError) {
		format += " (the line has a character of another encoding; save it as UTF-8)"
	} else if t.unfinished {
		format += " (the file ends within this line: is it cut?)"
	}
	return t.errorf(format, args...)
}

// comment returns what follows the # that starts the line.
func (t *text) comment() ([]byte, bool) {
	return bytes.CutPrefix(skipBlanks(t.line), []byte("#"))
}

func isBlank(b byte) bool { return b == ' ' || b == '\t' }

func skipBlanks(line []byte) []byte {
	for len(line) > 0 && isBlank(line[0]) {
		line = line[1:]
	}
	return line
}

func isASCII(line []byte) bool {
	var all byte
	for _, b := range line {
		all |= b
	}
	return all < utf8.RuneSelf
}

// typography replaces the dashes and spaces of word processors. The marks are those of files that were joined.
var typography = strings.NewReplacer("\ufeff", "", "\u200b", "", "\u2212", "-", "\u2010", "-", "\u2011", "-", "\u2013", "-",
	"\u00a0", " ", "\u2009", " ", "\u202f", " ", "“", `"`, "”", `"`)
