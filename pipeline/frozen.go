package pipeline

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"fermisea/storage"
)

const (
	plansDir = storage.WorkDir + "/plans"
	planFile = "plan.json"
)

// Frozen is a plan that is fixed on disk, so that jobs can run its shards at any later time.
type Frozen struct {
	Dir      string         `json:"-"`  // the archive
	ID       string         `json:"id"` // unique; later plans sort after earlier ones
	Program  storage.Digest `json:"program_sha256"`
	Build    string         `json:"build"`
	Campaign string         `json:"campaign"`
	Folders  [2]string      `json:"folders"` // those of the [Plan], absolute, for a job may start anywhere
	Until    string         `json:"until"`
	Shards   int            `json:"shards"`
	Executor string         `json:"executor"` // that submits the shards; empty if the user does
}

// Draft names a plan without writing it. Program is the digest of this executable.
func (w *Work) Draft(program storage.Digest) (*Frozen, error) {
	dir, err := filepath.Abs(w.options.Dir)
	id := time.Now().UTC().Format("20060102T150405.000Z") + strings.ToLower(rand.Text()[:4])
	f := &Frozen{Dir: dir, ID: id, Program: program, Build: w.options.Build, Campaign: string(w.plan.Campaign),
		Until: w.options.Until}
	for i := 0; i < len(f.Folders) && err == nil; i++ {
		f.Folders[i], err = filepath.Abs(w.plan.Folders[i])
	}
	return f, err
}

// Freeze claims the archive and writes a drafted plan into it.
func (w *Work) Freeze(f *Frozen, shards []Shard) error {
	if err := w.begin(); err != nil {
		return err
	}
	f.Shards = len(shards)
	for n, shard := range shards {
		if err := writeJSON(w.archive, f.shardFile(n), shard); err != nil {
			return err
		}
	}
	if err := writeJSON(w.archive, path.Join(plansDir, f.ID, planFile), f); err != nil {
		return err
	}
	if err := os.MkdirAll(f.LogDir(), 0o777); err != nil { // schedulers do not make it
		return err
	}
	return w.archive.Sync()
}

func writeJSON[T Shard | *Frozen](archive *storage.Writer, name string, value T) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return archive.WriteFile(name, append(text, '\n'))
}

func readJSON[T Shard | Frozen](file string) (T, error) {
	var value T
	text, err := os.ReadFile(file)
	if err == nil {
		if err = json.Unmarshal(text, &value); err != nil {
			err = fmt.Errorf("%s is no part of a frozen plan: %w", file, err)
		}
	}
	return value, err
}

// OpenFrozen reads the plan in file, which must lie where [Work.Freeze] put it within its archive.
func OpenFrozen(file string) (*Frozen, error) {
	f, err := readJSON[Frozen](file)
	if err != nil {
		return nil, err
	}
	if file, err = filepath.Abs(file); err != nil {
		return nil, err
	}
	f.Dir = filepath.Join(file, "../../../..")
	if f.File() != file {
		return nil, fmt.Errorf("%s is no frozen plan within an archive; fermisea-run --freeze makes one", file)
	}
	return &f, nil
}

// OpenPlans returns the plans in an archive, oldest first. It passes over one that is unfinished or spoilt, and
// fails if the disk does not give one.
func OpenPlans(dir string) ([]*Frozen, error) {
	var plans []*Frozen
	folders, failure := os.ReadDir(filepath.Join(dir, plansDir))
	failure = diskError(failure)
	for _, folder := range folders {
		f, err := OpenFrozen(filepath.Join(dir, plansDir, folder.Name(), planFile))
		failure = cmp.Or(failure, diskError(err))
		if err == nil {
			plans = append(plans, f)
		}
	}
	return plans, failure
}

// diskError returns err if it leaves open whether a file is there.
func diskError(err error) error {
	if _, ok := errors.AsType[*fs.PathError](err); !ok || errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil
	}
	return err
}

// File returns the path that [OpenFrozen] takes.
func (f *Frozen) File() string { return filepath.Join(f.Dir, plansDir, f.ID, planFile) }

// LogDir returns the folder for the logs of the plan's jobs.
func (f *Frozen) LogDir() string { return filepath.Join(f.Dir, storage.LogsDir, f.ID) }

func (f *Frozen) shardFile(n int) string {
	return fmt.Sprintf("%s/%s/shard-%d.json", plansDir, f.ID, n)
}

// Shard reads one of the plan's shards.
func (f *Frozen) Shard(n int) (Shard, error) {
	if n < 0 || n >= f.Shards {
		return Shard{}, fmt.Errorf("there is no shard %d: the plan has the shards 0 to %d", n, f.Shards-1)
	}
	return readJSON[Shard](filepath.Join(f.Dir, f.shardFile(n)))
}

// CheckProgram fails unless the executable with this digest froze the plan.
func (f *Frozen) CheckProgram(program storage.Digest) error {
	if program != f.Program {
		return fmt.Errorf("%s was frozen by another build of fermisea-run (%s); run the campaign again for a new plan, "+
			"which keeps all finished work", f.File(), f.Build)
	}
	return nil
}

// Survey is like the function [Survey] for one shard of f, given the plan of f.Campaign. It takes files by their
// names, since they were verified when the plan was frozen, or written later. Inputs are verified as always.
func (f *Frozen) Survey(ctx context.Context, plan *Plan, shard Shard, workers int) (*Work, error) {
	w, err := newWork(plan, Options{Dir: f.Dir, Build: f.Build, Workers: workers})
	if err != nil {
		return nil, err
	}
	w.frozen = f
	if shard.Final {
		err = w.planEverything(ctx)
	} else {
		err = w.planParts(shard.Parts)
	}
	if err != nil {
		return nil, err
	}
	for i := range w.marks {
		w.marks[i].wanted = false
	}
	for _, key := range shard.Keys() {
		i, planned := w.index[key]
		if !planned {
			return nil, fmt.Errorf("%s: the campaign no longer gives the task %s; has an input file changed?", f.File(), key)
		}
		w.marks[i].wanted = true
	}
	return w, w.look(ctx, storage.ByName)
}

func (w *Work) planParts(parts []Part) error {
	for _, part := range parts {
		if part.Case < 0 || part.Case >= len(w.plan.Cases) {
			return fmt.Errorf("%s: the campaign has no case %d", w.frozen.File(), part.Case)
		}
		g, err := w.plan.caseGraph(part.Case)
		if err != nil {
			return err
		}
		w.cases = append(w.cases, caseWork{part.Case, w.enter(g, g.through(""))})
	}
	return nil
}
