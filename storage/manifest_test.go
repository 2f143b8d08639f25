package storage

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var sampleHeader = header{owner: owner{product, Format, "v1\t", Digest{7}}, Builds: []string{"v0", "v1\t"}}

func sampleManifest() ([]byte, []Entry) {
	entries := []Entry{
		{Item{"export", Key{3}, CaseTablePath("rates", `odd "näme"`)}, true, Digest{4}},
		{Item{"rates", Key{0xab, 1}, ""}, true, Digest{2}},
		{Item: Item{"hilbert", Key{5}, ""}},
		{Item: Item{"export", Key{6}, CasePath("heg3d_rs4")}},
	}
	var text bytes.Buffer
	_, _ = writeManifest(&text, sampleHeader, []byte("name: x\n"), entries)
	return text.Bytes(), entries
}

func parseManifest(text []byte) (manifest, error) {
	return readManifest(bytes.NewReader(text), int64(len(text)), true)
}

// sealed gives the body of a manifest a valid checksum, so that a test reaches the parser behind it.
func sealed(body []byte) []byte {
	return fmt.Appendf(slices.Clone(body), "%s%x%s", checksumPrefix, sha256.Sum256(body), checksumSuffix)
}

func TestManifestIsJSONAndReadsBack(t *testing.T) {
	text, entries := sampleManifest()
	m, err := parseManifest(text)
	if err != nil || !json.Valid(text) || !slices.Equal(m.entries, entries) || !reflect.DeepEqual(m.header, sampleHeader) {
		t.Fatalf("got %+v and the error %v from\n%s", m, err, text)
	}
}

func TestEveryFlipAndCutOfAManifestIsNoticed(t *testing.T) {
	text, _ := sampleManifest()
	for i := range text {
		if _, err := parseManifest(text[:i]); err == nil {
			t.Fatalf("the first %d bytes passed for a manifest", i)
		}
		for bit := range 8 {
			text[i] ^= 1 << bit
			if _, err := parseManifest(text); err == nil {
				t.Fatalf("bit %d of byte %d flipped unnoticed", bit, i)
			}
			text[i] ^= 1 << bit
		}
	}
}

func TestNewerFormatIsNotTakenForDamage(t *testing.T) {
	for _, text := range []string{`{"format": 3}`, `{"seal": [1], "build": {"of": [1]}, "format": 30}`} {
		if _, err := parseManifest([]byte(text)); !errors.Is(err, ErrNewerFormat) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestManifestCannotPointOutOfItsArchive(t *testing.T) {
	text, _ := sampleManifest()
	body := string(text[:len(text)-checksumLength])
	for _, change := range [][2]string{
		{"cases/heg3d_rs4.h5", "cases/../../thesis.tex"},
		{"cases/heg3d_rs4.h5", "/etc/hosts"},
		{"cases/heg3d_rs4.h5", "campaign.yaml"},
		{"tables/rates/", "tables/../../"},
		{`"stage":"rates"`, `"stage":"../rates"`},
		{`"hilbert"`, `"../.."`},
	} {
		if _, err := parseManifest(sealed([]byte(strings.Replace(body, change[0], change[1], 1)))); err == nil {
			t.Errorf("a manifest with %s was accepted", change[1])
		}
	}
}

// checkAnyManifest holds for any bytes: no panic, and no accepted path that leaves the archive.
func checkAnyManifest(body []byte) error {
	for _, text := range [][]byte{body, sealed(body)} {
		if m, err := parseManifest(text); err == nil {
			for _, e := range m.entries {
				if e.Path != "" && !filepath.IsLocal(e.Path) || strings.Contains(e.Stage, "..") {
					return fmt.Errorf("accepted %+v", e)
				}
			}
		}
	}
	return nil
}

func FuzzManifest(f *testing.F) {
	text, _ := sampleManifest()
	f.Add(text[:len(text)-checksumLength])
	f.Add([]byte(`{"product":"fermisea","format":1,"files":[{"path":"cases/a"}],"pending":null,`))
	f.Fuzz(func(t *testing.T, body []byte) {
		if err := checkAnyManifest(body); err != nil {
			t.Fatal(err)
		}
	})
}

func TestSplicedManifestsAreSafe(t *testing.T) {
	text, _ := sampleManifest()
	pieces := []string{"", "../", "/", `"`, "[", "]", "{", "}", ",", "null", "1e999", `\u0000`, `"files": [],`}
	rapid.Check(t, func(t *rapid.T) {
		body := slices.Clone(text[:len(text)-checksumLength])
		for range rapid.IntRange(1, 3).Draw(t, "splices") {
			from := rapid.IntRange(0, len(body)).Draw(t, "from")
			to := min(from+rapid.IntRange(0, 20).Draw(t, "length"), len(body))
			body = slices.Replace(body, from, to, []byte(rapid.SampledFrom(pieces).Draw(t, "piece"))...)
		}
		if err := checkAnyManifest(body); err != nil {
			t.Fatal(err)
		}
	})
}
