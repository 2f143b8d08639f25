package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"fermisea/internal/archivetest"
)

var must = archivetest.Must

// bin holds both commands. These tests use them as a user does: as processes.
var bin string

func TestMain(m *testing.M) {
	os.Exit(func() int {
		var err error
		if bin, err = os.MkdirTemp("", "fermisea-bin"); err != nil {
			fmt.Fprintln(os.Stderr, err)
			return 1
		}
		defer func() { _ = os.RemoveAll(bin) }()
		for name, source := range map[string]string{"fermisea-run": ".", "fermisea-inspect": "../inspect"} {
			out, err := exec.Command("go", "build", "-buildvcs=false", "-o", filepath.Join(bin, name), source).CombinedOutput()
			if err != nil {
				fmt.Fprintf(os.Stderr, "%s%v\n", out, err)
				return 1
			}
		}
		// The defaults of whoever runs the tests must not reach them.
		for _, setting := range os.Environ() {
			name, _, _ := strings.Cut(setting, "=")
			if name != "FERMISEA_TEST_CLUSTER" && (strings.HasPrefix(name, "FERMISEA_") || strings.HasPrefix(name, "SBATCH_")) {
				_ = os.Unsetenv(name)
			}
		}
		_ = os.Setenv("XDG_CONFIG_HOME", bin)
		_ = os.Setenv("XDG_CONFIG_DIRS", bin)
		return m.Run()
	}())
}

const cheapFile = "testdata/cheap.yaml"

// cheap returns the arguments that run the cheapest campaign into dir.
func cheap(dir string, more ...string) []string {
	return append([]string{cheapFile, "--out", dir}, more...)
}

// cases returns the flag that gives a campaign n cases.
func cases(n int) string {
	return fmt.Sprintf("--set=systems=[{kind: heg3d, rs: {from: 2, to: 4, points: %d}}]", n)
}

// process is a command that has started.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func start(t testing.TB, command string, args ...string) *process {
	t.Helper()
	if strings.HasPrefix(command, "fermisea-") {
		command = filepath.Join(bin, command)
	}
	p := &process{Cmd: exec.CommandContext(t.Context(), command, args...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	must(t, p.Start())
	return p
}

// expect waits for the exit code, and for output that holds each of the texts.
func (p *process) expect(t testing.TB, code int, texts ...string) *process {
	t.Helper()
	_ = p.Wait()
	output := p.stdout.String() + p.stderr.String()
	if p.ProcessState.ExitCode() != code {
		t.Fatalf("%q: got %v, want exit code %d\n%s", p.Args, p.ProcessState, code, output)
	}
	for _, text := range texts {
		if !strings.Contains(output, text) {
			t.Fatalf("%q: the output lacks %q\n%s", p.Args, text, output)
		}
	}
	return p
}

// compute runs fermisea-run to its end.
func compute(t testing.TB, args ...string) outcome {
	t.Helper()
	var o outcome
	must(t, json.Unmarshal(start(t, "fermisea-run", append(args, "--json")...).expect(t, 0).stdout.Bytes(), &o))
	return o
}

func inspect(t testing.TB, args ...string) *process {
	t.Helper()
	return start(t, "fermisea-inspect", args...)
}

func total(counts map[string]int) (n int) {
	for _, count := range counts {
		n += count
	}
	return n
}

// await polls for something that must happen. The limit is there only so that a failing test ends.
func await(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// checkpoints returns the packs of an archive, and the files of format 1.
func checkpoints(dir string) []string {
	packs, _ := filepath.Glob(filepath.Join(dir, "checkpoints", "*.h5"))
	files, _ := filepath.Glob(filepath.Join(dir, "checkpoints", "*", "*", "*"))
	return append(packs, files...)
}

func TestScripts(t *testing.T) {
	campaign, err := os.ReadFile(cheapFile)
	must(t, err)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("BIN", bin)
			return os.WriteFile(filepath.Join(env.WorkDir, "cheap.yaml"), campaign, 0o666)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE COMMAND... is exec for a command that must fail with just that code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec(args[1], args[2:]...); fmt.Sprint(err) != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}
