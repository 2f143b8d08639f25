package schemas

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/viper"

	"fermisea/internal/spelling"
	"fermisea/schemas/internal/strict"
)

const variablePrefix = "FERMISEA_"

var siteKeys = []string{"executor", "workers", "job_length", "slurm"}

// Site is the defaults of a user or a machine for how campaigns run. None of them changes a result, and the zero
// value of each is "not given".
type Site struct {
	Executor  string
	Workers   int
	JobLength time.Duration
	Slurm     Slurm

	Settings []Setting // those that are given
	Warnings []string  // about variables that look like settings, and are none
}

// Setting is one default as it was written, and the file or the variable that it came from.
type Setting struct {
	Key    string `json:"key"`
	Value  string `json:"value"`
	Source string `json:"source"`
}

// LoadSite reads the variables FERMISEA_*, and below them fermisea/config.yaml in the user's and the system's XDG folders.
// Every error is an [*Error].
func LoadSite() (*Site, error) {
	files, err := readSiteFiles()
	if err != nil {
		return nil, err
	}
	site := &Site{Warnings: strayVariables()}
	var fault error
	get := func(key string) field {
		value, source := lookUp(files, key)
		f := field{key, value, &fault}
		if !f.absent() {
			site.Settings = append(site.Settings, Setting{key, f.spelled(), source})
		}
		return f
	}
	if f := get("executor"); !f.absent() {
		site.Executor = choose(f, []string{"local", "slurm"})
	}
	if f := get("workers"); !f.absent() {
		site.Workers = int(f.integer(1, maxCPUs))
	}
	if f := get("job_length"); !f.absent() {
		const want = "a time with its unit, such as 30m or 2h"
		if site.JobLength, _ = time.ParseDuration(f.text(want)); site.JobLength <= 0 {
			f.refuse("write %s", want)
		}
	}
	block := map[string]any{}
	for _, key := range slurmKeys {
		block[key] = get("slurm." + key).raw
	}
	site.Slurm = readSlurm(field{"slurm", block, &fault})
	if fault != nil {
		e := campaignError("", fault)
		for _, s := range site.Settings {
			if strings.HasPrefix(e.Key, s.Key) {
				e.File = s.Source
			}
		}
		return nil, e
	}
	return site, nil
}

// A siteFile is one config.yaml.
type siteFile struct {
	path string
	keys *viper.Viper
}

// readSiteFiles returns the files that exist, the most important first, by the XDG Base Directory Specification.
func readSiteFiles() (files []siteFile, err error) {
	home := os.Getenv("XDG_CONFIG_HOME")
	if !filepath.IsAbs(home) {
		home = filepath.Join(cmp.Or(os.Getenv("HOME"), "/"), ".config")
	}
	for _, folder := range append([]string{home}, filepath.SplitList(cmp.Or(os.Getenv("XDG_CONFIG_DIRS"), "/etc/xdg"))...) {
		for _, name := range []string{"config.yaml", "config.yml"} {
			path := filepath.Join(folder, "fermisea", name)
			if _, err := os.Lstat(path); err != nil || !filepath.IsAbs(folder) { // a folder that is closed to us holds nothing of ours
				continue
			}
			v := viper.NewWithOptions(viper.WithDecoderRegistry(strict.Registry{Check: checkSiteKeys}))
			v.SetConfigType("yaml")
			data, err := readLimited(path)
			if err == nil {
				err = v.ReadConfig(bytes.NewReader(data))
			}
			if err != nil && !errors.Is(err, strict.ErrEmpty) {
				return nil, campaignError(path, err)
			}
			files = append(files, siteFile{path, v})
		}
	}
	return files, nil
}

// namesOf returns the key, and for one of the block slurm also its name alone.
func namesOf(key string) []string {
	return slices.Compact([]string{key, strings.TrimPrefix(key, "slurm.")})
}

func variable(key string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

// lookUp returns the value of a key, and where it is from.
func lookUp(files []siteFile, key string) (value any, source string) {
	for _, name := range namesOf(key) {
		if text := os.Getenv(variable(name)); text != "" {
			value = text
			if key == "slurm.options" {
				var options []any
				for option := range strings.FieldsSeq(text) {
					options = append(options, option)
				}
				value = options
			}
			return value, variable(name)
		}
	}
	for _, file := range files {
		for _, name := range namesOf(key) {
			if file.keys.InConfig(name) {
				return file.keys.Get(name), file.path
			}
		}
	}
	return nil, ""
}

func (f field) spelled() string {
	var words []string
	for _, item := range f.items() {
		words = append(words, fmt.Sprint(item.raw))
	}
	return strings.Join(words, " ")
}

func checkSiteKeys(document map[string]any) (fault error) {
	for _, key := range campaignKeys {
		if _, given := document[key]; given && key != "slurm" {
			return strict.Errorf(key, "it belongs in a campaign; this file only says how campaigns run, with %s",
				strings.Join(siteKeys, ", "))
		}
	}
	root := field{"", document, &fault}.mapping(slices.Concat(siteKeys, slurmKeys))
	if block := root.child("slurm"); !block.absent() {
		block.mapping(slurmKeys)
		for _, key := range slurmKeys {
			if !block.child(key).absent() && !root.child(key).absent() {
				root.child(key).failf("slurm.%s is given too; remove one", key)
			}
		}
	}
	return fault
}

// strayVariables leaves alone those that resemble no key: module systems set the likes of FERMISEA_ROOT.
func strayVariables() (warnings []string) {
	known := slices.Concat(siteKeys[:len(siteKeys)-1], slurmKeys)
	for _, setting := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(setting, "=")
		key, ours := strings.CutPrefix(strings.ToLower(name), strings.ToLower(variablePrefix))
		key, inSlurm := strings.CutPrefix(key, "slurm_")
		switch {
		case !ours || name == strings.ToUpper(name) && (slices.Contains(slurmKeys, key) || !inSlurm && slices.Contains(known, key)):
		case key != "version" && slices.ContainsFunc(campaignKeys, func(k string) bool { return strings.HasPrefix(key+"_", k+"_") }):
			warnings = append(warnings, name+" has no effect: only a campaign or --set can give that key")
		case inSlurm || slices.ContainsFunc(known, func(k string) bool { return spelling.Distance(key, k) <= len(k)/4 }):
			warnings = append(warnings, fmt.Sprintf("%s has no effect: the variables are %s and, in capitals, %s",
				name, variablePrefix, strings.Join(known, ", ")))
		}
	}
	return warnings
}

// Over returns s with what it leaves out taken from the defaults.
func (s Slurm) Over(defaults Slurm) Slurm {
	s.Partition, s.Account = cmp.Or(s.Partition, defaults.Partition), cmp.Or(s.Account, defaults.Account)
	s.Time = cmp.Or(s.Time, defaults.Time)
	s.CPUs, s.MaxJobs = cmp.Or(s.CPUs, defaults.CPUs), cmp.Or(s.MaxJobs, defaults.MaxJobs)
	if !slices.ContainsFunc(s.Options, func(o string) bool { return strings.HasPrefix(o, "--mem-per-") }) { // it excludes --mem
		s.Memory = cmp.Or(s.Memory, defaults.Memory)
	}
	if s.Options == nil {
		s.Options = defaults.Options
	}
	return s
}
