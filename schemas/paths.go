package schemas

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

func (s System) readsFiles() bool { return s.GroundState.Path != "" || s.Import.Path != "" }

func (c Case) path() string { return cmp.Or(c.GroundState.Path, c.Import.Path) }

// path returns the field as a clean path; want describes it for the error.
func (f field) path(want string) string {
	path := f.text(want)
	if path == "" || len(path) > 1000 || strings.ContainsFunc(path, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		f.refuse("write %s", want)
	}
	if path = filepath.Clean(path); path != strings.TrimSpace(path) {
		f.refuse("rename it, so that its name neither starts nor ends with a space")
	}
	return path
}

var (
	contentDigest = regexp.MustCompile(`^[0-9a-f]{32}$`)
	notInName     = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

func readContent(f field, paths int) string {
	if f.absent() {
		return ""
	}
	const want = "the 32 digits that an archive's campaign.yaml gives, or remove it"
	content := f.text(want)
	if !contentDigest.MatchString(content) {
		f.refuse("write %s", want)
	} else if paths > 1 {
		f.failf("names one ground state or self-energy, but path lists %d; give each a system of its own", paths)
	}
	return content
}

// pathInName returns the end of a path as part of a case's name.
func pathInName(path string, most int) string {
	name := notInName.ReplaceAllString(path, "-")
	return strings.Trim(name[max(len(name)-most, 0):], "-")
}

// checkNames refuses different cases that their paths give one name.
func checkNames(f field, cases []Case) {
	named := map[string]Case{}
	for _, c := range cases {
		name := strings.ToLower(c.Name())
		if other, taken := named[name]; taken && other.path() == c.path() {
			f.failf("the path %q is there twice under one name, but with another content or other energies", c.path())
		} else if taken {
			f.failf("the paths %q and %q give the same name of a case, %s; rename one", other.path(), c.path(), c.Name())
		}
		named[name] = c
	}
}

// Locate returns where a path of the campaign is: under the home folder if it starts with "~/", and otherwise, unless it
// is absolute, in the first of the campaign's Folders that has it.
func (c *Campaign) Locate(path string) (string, error) {
	folders, rest, err := c.starts(path)
	if err != nil {
		return "", err
	}
	var places []string
	for _, folder := range folders {
		places = append(places, filepath.Join(folder, rest))
	}
	if i := slices.IndexFunc(places, exists); i >= 0 {
		return places[i], nil
	}
	return "", fmt.Errorf("%s does not exist", strings.Join(slices.Compact(places), " does not exist, and "))
}

// Only a star is special in a pattern, and nothing is in the folder that it starts from.
var (
	inPattern = strings.NewReplacer(`\`, `\\`, `[`, `\[`, `?`, `\?`)
	inFolder  = strings.NewReplacer(`\`, `\\`, `[`, `\[`, `?`, `\?`, `*`, `\*`)
)

// LocateAll is [Campaign.Locate] for a path in which a star stands for any part of a name. It returns the matches in order.
func (c *Campaign) LocateAll(pattern string) ([]string, error) {
	if !strings.Contains(pattern, "*") {
		path, err := c.Locate(pattern)
		return []string{path}, err
	}
	folders, rest, err := c.starts(pattern)
	if err != nil {
		return nil, err
	}
	var places []string
	for _, folder := range folders {
		matches, err := filepath.Glob(filepath.Join(inFolder.Replace(folder), inPattern.Replace(rest)))
		if err != nil || matches != nil {
			return matches, err
		}
		places = append(places, filepath.Join(folder, rest))
	}
	return nil, fmt.Errorf("no file matches %s", strings.Join(slices.Compact(places), " or "))
}

// starts returns the folders from which a path may start, and the rest of it.
func (c *Campaign) starts(path string) (folders []string, rest string, err error) {
	if rest, found := strings.CutPrefix(path, "~/"); found {
		home, err := os.UserHomeDir()
		if err != nil {
			return nil, "", fmt.Errorf("%s: %w", path, err)
		}
		return []string{home}, rest, nil
	}
	if filepath.IsAbs(path) {
		return []string{""}, path, nil
	}
	return c.Folders[:], path, nil
}

// exists leaves any other fault than absence to whoever opens the path.
func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
