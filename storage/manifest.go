package storage

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"unique"
)

// Format is the version of the archive's layout that this build writes. It reads every earlier one.
const Format = 2

const product = "fermisea"

// Entry is an item and what the archive holds of it.
type Entry struct {
	Item
	Done   bool
	Digest Digest // of the checkpoint or, for an export, of the exported file
}

// checkpointDigest returns the SHA-256 of the entry's checkpoint, which for an export is its receipt.
func (e Entry) checkpointDigest() Digest {
	if e.Path != "" {
		return sha256.Sum256(e.receipt())
	}
	return e.Digest
}

// receipt returns the content of an export's checkpoint.
func (e Entry) receipt() []byte {
	return append(appendFile(nil, e.Path, e.Key, e.Digest), '\n')
}

// owner says whose run an archive belongs to.
type owner struct {
	Product  string
	Format   int
	Build    string // the last that had something to compute
	Campaign Digest // of campaign.yaml
}

// header is the part of a manifest that comes before its lists.
type header struct {
	owner
	Builds        []string // all that had, first to last; if absent, Build alone
	KeptUntil     Digest   // in an earlier copy, the campaign that extends it and whose end makes it needless
	PublishedFrom Digest   // in a published copy, the checksum of the archive's manifest
}

func (h header) isPublished() bool { return h.PublishedFrom != Digest{} }

func (h header) builds() []string {
	if h.Builds == nil {
		return []string{h.Build}
	}
	return slices.Clone(h.Builds)
}

func (h header) text() []byte {
	text := fmt.Appendf(nil, "{\n\"product\": %q,\n\"format\": %d,\n\"build\": %s,\n",
		h.Product, h.Format, appendQuoted(nil, h.Build))
	if h.Builds != nil {
		builds, _ := json.Marshal(h.Builds) // every string has an encoding
		text = fmt.Appendf(text, "\"builds\": %s,\n", builds)
	}
	if h.isPublished() {
		text = fmt.Appendf(text, "\"published_from\": \"%s\",\n", h.PublishedFrom)
	}
	if h.KeptUntil != (Digest{}) {
		text = fmt.Appendf(text, "\"kept_until\": \"%s\",\n", h.KeptUntil)
	}
	return fmt.Appendf(text, "\"campaign_sha256\": \"%s\",\n", h.Campaign)
}

// manifestLine is one element of a list of a manifest, or a receipt.
type manifestLine struct {
	Path   string `json:"path"`
	Stage  string `json:"stage"`
	Key    Key    `json:"key"`
	SHA256 Digest `json:"sha256"`
}

// The manifest ends with the SHA-256 of every byte before its checksum line.
const (
	checksumPrefix = `"checksum": "`
	checksumSuffix = "\"\n}\n"
	checksumLength = len(checksumPrefix) + 2*sha256.Size + len(checksumSuffix)
)

// writeManifest streams a manifest, one entry a line, and returns its checksum. A large campaign lists millions
// of them, which is why the lines are not left to encoding/json.
func writeManifest(w io.Writer, h header, campaign []byte, entries []Entry) (Digest, error) {
	hash := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(w, hash), 1<<16) // keeps the first error for Flush
	text := appendFile(append(h.text(), "\"files\": [\n"...), CampaignPath, Key{}, h.Campaign)
	emit := func() {
		_, _ = out.Write(text)
		text = text[:0]
	}
	for _, e := range entries {
		if e.Done && e.Path != "" {
			text = appendFile(append(text, ",\n"...), e.Path, e.Key, e.Digest)
			emit()
		}
	}
	list := func(name string, holds func(Entry) bool) {
		text = fmt.Appendf(text, "\n],\n%q: [", name)
		separator := ""
		for _, e := range entries {
			if holds(e) {
				text, separator = appendItem(append(text, separator...), e), ","
				emit()
			}
		}
	}
	list("checkpoints", func(e Entry) bool { return e.Done && e.Path == "" })
	list("pending", isPending)
	text = append(text, "\n],\n"...)
	if !h.isPublished() {
		text = append(appendQuoted(append(text, `"campaign": `...), string(campaign)), ",\n"...)
	}
	emit()
	if err := out.Flush(); err != nil {
		return Digest{}, err
	}
	checksum := Digest(hash.Sum(nil))
	_, err := io.WriteString(w, checksumPrefix+checksum.String()+checksumSuffix)
	return checksum, err
}

// appendItem appends the line of a checkpoint, or of anything that is pending.
func appendItem(text []byte, e Entry) []byte {
	text = append(append(append(text, "\n{\"stage\":\""...), e.Stage...), `","key":"`...)
	text = append(hex.AppendEncode(text, e.Key[:]), '"')
	if e.Done {
		text = append(hex.AppendEncode(append(text, `,"sha256":"`...), e.Digest[:]), '"')
	} else if e.Path != "" {
		text = appendQuoted(append(text, `,"path":`...), e.Path)
	}
	return append(text, '}')
}

func appendFile(text []byte, file string, key Key, digest Digest) []byte {
	text = appendQuoted(append(text, `{"path":`...), file)
	if key != (Key{}) {
		text = append(hex.AppendEncode(append(text, `,"key":"`...), key[:]), '"')
	}
	text = hex.AppendEncode(append(text, `,"sha256":"`...), digest[:])
	return append(text, `"}`...)
}

// appendQuoted appends s as a JSON string.
func appendQuoted(text []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(s) // every string has an encoding
			return append(text, quoted...)
		}
	}
	return append(append(append(text, '"'), s...), '"')
}

// readHeader reads as much of the header as is there, without trusting it: a newer format may have another
// kind of checksum, and must not be taken for damage. It fails only if r does.
func readHeader(r io.Reader) (header, error) {
	var h header
	start, err := io.ReadAll(io.LimitReader(r, 1<<16))
	d := json.NewDecoder(bytes.NewReader(start))
	if open, _ := d.Token(); open != json.Delim('{') {
		return h, err
	}
	for d.More() {
		var value json.RawMessage
		name, _ := d.Token()
		if name == "files" || d.Decode(&value) != nil {
			break
		}
		switch name { // a value of another type leaves its field zero
		case "product":
			_ = json.Unmarshal(value, &h.Product)
		case "format":
			_ = json.Unmarshal(value, &h.Format)
		case "build":
			_ = json.Unmarshal(value, &h.Build)
		case "builds":
			_ = json.Unmarshal(value, &h.Builds)
		case "published_from":
			_ = json.Unmarshal(value, &h.PublishedFrom)
		case "kept_until":
			_ = json.Unmarshal(value, &h.KeptUntil)
		case "campaign_sha256":
			_ = json.Unmarshal(value, &h.Campaign)
		}
	}
	return h, err
}

// manifest is a manifest file whose checksum holds.
type manifest struct {
	header
	checksum Digest

	// These are there only if they were asked for.
	entries  []Entry
	campaign []byte // which format 1 and a published copy lack
}

var errChecksum = errors.New("damaged: its content does not match its checksum")

// readManifest checks a manifest of size bytes, and parses its lists if withEntries is set.
func readManifest(r io.ReaderAt, size int64, withEntries bool) (manifest, error) {
	h, err := readHeader(io.NewSectionReader(r, 0, size))
	m := manifest{header: h}
	if err != nil {
		return m, err
	}
	if m.Format > Format {
		return m, ErrNewerFormat
	}
	body := size - int64(checksumLength)
	if body < 0 {
		return m, errChecksum
	}
	if m.checksum, err = digestOf(io.NewSectionReader(r, 0, body)); err != nil {
		return m, err
	}
	last := make([]byte, checksumLength)
	if _, err := io.ReadFull(io.NewSectionReader(r, body, size), last); err != nil {
		return m, err
	}
	if !bytes.Equal(last, []byte(checksumPrefix+m.checksum.String()+checksumSuffix)) {
		return m, errChecksum
	}
	if m.Product != product || m.Format < 1 {
		return m, errors.New("malformed: it does not give its product and format")
	}
	if withEntries {
		if err := m.readLists(json.NewDecoder(io.NewSectionReader(r, 0, size))); err != nil {
			return m, fmt.Errorf("malformed: %w", err)
		}
	}
	return m, nil
}

func (m *manifest) readLists(d *json.Decoder) error {
	if _, err := d.Token(); err != nil {
		return err
	}
	for d.More() {
		name, err := d.Token()
		switch {
		case err != nil:
		case name == "files":
			err = readList(d, m.addFile)
		case name == "checkpoints":
			err = readList(d, m.addCheckpoint)
		case name == "campaign":
			var text string
			if err = d.Decode(&text); sha256.Sum256([]byte(text)) == m.Campaign {
				m.campaign = []byte(text)
			}
		case name == "pending":
			err = readList(d, m.addPending)
		default:
			err = d.Decode(new(json.RawMessage))
		}
		if err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

func readList(d *json.Decoder, add func(manifestLine) bool) error {
	if open, err := d.Token(); open != json.Delim('[') {
		return cmp.Or(err, errors.New("a list is expected"))
	}
	for d.More() {
		var line manifestLine
		if err := d.Decode(&line); err != nil {
			return err
		}
		if !add(line) {
			return fmt.Errorf("the entry with the key %s and the path %.200q does not belong in an archive", line.Key, line.Path)
		}
	}
	_, err := d.Token()
	return err
}

// addFile adds an export. Format 1 lists the checkpoints among the files, and each export after its receipt.
func (m *manifest) addFile(line manifestLine) bool {
	switch {
	case line.Path == CampaignPath:
		return line.SHA256 == m.Campaign
	case m.isPublished():
		m.entries = append(m.entries, Entry{Item{exportStage, line.Key, line.Path}, true, line.SHA256})
		return isExportPath(line.Path) || line.Path == ReportPath || line.Path == readmePath
	case m.Format > 1:
		m.entries = append(m.entries, Entry{Item{exportStage, line.Key, line.Path}, true, line.SHA256})
		return isExportPath(line.Path)
	case isExportPath(line.Path):
		if len(m.entries) == 0 {
			return false
		}
		e := &m.entries[len(m.entries)-1]
		listed := e.Digest
		e.Path, e.Digest = line.Path, line.SHA256
		return e.Done && e.Key == line.Key && listed == e.checkpointDigest()
	default:
		stage, _, _ := strings.Cut(strings.TrimPrefix(line.Path, checkpointsDir+"/"), "/")
		e := Entry{Item{Stage: unique.Make(stage).Value(), Key: line.Key}, true, line.SHA256} // without holding on to the path
		m.entries = append(m.entries, e)
		key, digest, ours := parseCheckpointName(path.Base(line.Path))
		return isStageName(stage) && ours && key == e.Key && digest == e.Digest
	}
}

func (m *manifest) addCheckpoint(line manifestLine) bool {
	m.entries = append(m.entries, Entry{Item{Stage: unique.Make(line.Stage).Value(), Key: line.Key}, true, line.SHA256})
	return isStageName(line.Stage)
}

func (m *manifest) addPending(line manifestLine) bool {
	m.entries = append(m.entries, Entry{Item: Item{line.Stage, line.Key, line.Path}})
	return isStageName(line.Stage) && (line.Path == "" || isExportPath(line.Path))
}
