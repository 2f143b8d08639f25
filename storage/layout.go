package storage

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path"
	"strings"
)

// Paths within an archive are relative to its folder and use "/".
const (
	CampaignPath = "campaign.yaml" // the campaign, with every default filled in
	ManifestPath = "manifest.json" // the list of the other files
	WorkDir      = "work"          // disposable: temporary files, partial sums and cluster plans
	LogsDir      = "logs"          // times, hosts and failures
	ReportPath   = "report.html"   // part of a published copy

	readmePath     = "README.md"
	sumsPath       = "SHA256SUMS"
	exportStage    = "export"
	checkpointsDir = "checkpoints"
	earlierDir     = "earlier"
	asideDir       = "set-aside"
	casesDir       = "cases"
	tablesDir      = "tables"
	checkpointExt  = ".h5"
	receiptExt     = ".json"
)

// CasePath returns the path of a case file.
func CasePath(caseName string) string { return casesDir + "/" + caseName + ".h5" }

// TablePath returns the path of a table that holds every case.
func TablePath(table string) string { return tablesDir + "/" + table + ".parquet" }

// CaseTablePath returns the path of one case's part of a table with a frequency axis.
func CaseTablePath(table, caseName string) string {
	return tablesDir + "/" + table + "/" + caseName + ".parquet"
}

// Key names a result by everything that determines it.
type Key [16]byte

// Digest is the SHA-256 of a file.
type Digest [sha256.Size]byte

// String returns the key in hexadecimal.
func (k Key) String() string { return hex.EncodeToString(k[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (k Key) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Key) UnmarshalText(text []byte) error { return decodeHex(k[:], text) }

// String returns the digest in hexadecimal.
func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (d Digest) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, d[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Digest) UnmarshalText(text []byte) error { return decodeHex(d[:], text) }

func decodeHex(dst, text []byte) error {
	if len(text) == 2*len(dst) {
		if _, err := hex.Decode(dst, text); err == nil {
			return nil
		}
	}
	return fmt.Errorf("%.80q is not %d hexadecimal digits", text, 2*len(dst))
}

// Item is one result that a campaign needs. Most are checkpoints. An export is a file under a readable name,
// and its checkpoint is a receipt that holds that file's digest.
type Item struct {
	Stage string
	Key   Key
	Path  string // of an export; empty for any other result
}

// parsePackPath returns the digest by which a pack is named.
func parsePackPath(file string) (digest Digest, ok bool) {
	ok = digest.UnmarshalText([]byte(strings.TrimSuffix(path.Base(file), checkpointExt))) == nil
	return digest, ok && file == packPath(digest)
}

// parseCheckpointName splits the name of a checkpoint of format 1, which is a file of its own.
func parseCheckpointName(name string) (key Key, digest Digest, ok bool) {
	ext := path.Ext(name)
	keyText, digestText, _ := strings.Cut(strings.TrimSuffix(name, ext), "-")
	ok = (ext == checkpointExt || ext == receiptExt) && name == strings.ToLower(name) &&
		key.UnmarshalText([]byte(keyText)) == nil && digest.UnmarshalText([]byte(digestText)) == nil
	return key, digest, ok
}

// isExportPath reports whether p lies in cases/ or tables/ and cannot lead out of them.
func isExportPath(p string) bool {
	return path.Clean(p) == p && !strings.ContainsRune(p, 0) &&
		(strings.HasPrefix(p, casesDir+"/") || strings.HasPrefix(p, tablesDir+"/"))
}

// isStageName reports whether s is a word that is safe as the name of a folder.
func isStageName(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return (r < 'a' || r > 'z') && r != '_' })
}

func isPackPath(file string) bool {
	_, is := parsePackPath(file)
	return is
}
