package schemas

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/viper"

	"fermisea/schemas/internal/strict"
)

// Error is a fault of a campaign: where it is, and what to do about it.
type Error struct {
	File    string
	Key     string // such as "systems[1].rs"; empty for a fault of the whole file
	Problem string
}

func (e *Error) Error() string {
	if e.Key == "" {
		return e.File + ": " + e.Problem
	}
	return e.File + ": " + e.Key + ": " + e.Problem
}

// Load reads a campaign file as [Parse] does, and lets its paths start from its own folder too. Every error is an [*Error].
func Load(path string, overrides ...string) (*Campaign, error) {
	data, err := readLimited(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, &Error{File: path, Problem: "cannot read the campaign: " + err.Error()}
	}
	c, err := Parse(path, data, overrides...)
	if err == nil && slices.ContainsFunc(c.Systems, System.readsFiles) {
		c.Folders[1] = filepath.Dir(path)
	}
	return c, err
}

// readLimited reads one byte more than a campaign may have, which is enough to refuse it.
func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, strict.MaxBytes+1))
	return data, errors.Join(err, file.Close())
}

// Parse checks the text of a campaign and fills in its defaults. The file's name gives the format (.toml, .json,
// otherwise YAML) and the default name. Each override is KEY=VALUE, such as "momenta.points=81" or
// "systems[0].rs=[2, 4]", and they apply in order. Every error is an [*Error].
func Parse(file string, data []byte, overrides ...string) (*Campaign, error) {
	v, err := newViper(file)
	if err == nil {
		err = v.ReadConfig(bytes.NewReader(data))
	}
	if err != nil {
		return nil, campaignError(file, err)
	}
	var overridden []string
	for _, override := range overrides {
		key, err := applyOverride(v, override)
		if err != nil {
			return nil, campaignError("--set", err)
		}
		overridden = append(overridden, key)
	}
	c, err := readCampaign(v, overridden)
	if err != nil {
		fault := campaignError(file, err)
		if path := splitKey(fault.Key); len(path) > 0 && slices.Contains(overridden, path[0]) {
			fault.File += " with --set"
		}
		return nil, fault
	}
	return c, nil
}

func campaignError(file string, err error) *Error {
	if fault, ok := errors.AsType[*strict.Error](err); ok {
		return &Error{File: file, Key: fault.Key, Problem: fault.Problem}
	}
	return &Error{File: file, Problem: err.Error()}
}

// defaults holds every key but name, systems, linearise and cone, as the continuum has them.
const defaults = `
version: 1
momenta: {from: 0, to: 2, points: 41}
frequencies: {from: -8, to: 8, points: 1601}
approximations: [gw, gw+exchange]
diagrams: []
spectra: [dyson, cumulant]
fermi_level: density
screening: {model: rpa}
propagator: bare
observables: []
gw_method: quadrature
tolerance: 1.0e-3
seed: 1
budget: 200000000
resolution: {energy: 0}
export: {tables: all, replicas: false}
slurm: {}
`

func newViper(file string) (*viper.Viper, error) {
	v := viper.NewWithOptions(viper.WithDecoderRegistry(strict.Registry{Check: func(document map[string]any) error {
		return checkKeys("", document, campaignKeys)
	}}))
	extension := filepath.Ext(file)
	switch format := strings.ToLower(extension); format {
	case ".toml", ".json":
		v.SetConfigType(format[1:])
	default:
		v.SetConfigType("yaml")
	}
	parsed, err := strict.Value("", defaults)
	values, isMap := parsed.(map[string]any)
	if !isMap {
		return nil, fmt.Errorf("reading the defaults: %w", err)
	}
	for key, value := range values {
		v.SetDefault(key, value)
	}
	v.SetDefault("screening", map[string]any{}) // its model depends on the systems
	v.SetDefault("name", strings.TrimSuffix(filepath.Base(file), extension))
	return v, nil
}
