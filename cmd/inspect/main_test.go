package main

import (
	"errors"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"fermisea/schemas"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"fermisea-inspect": main}) }

const toyCampaign = `
systems: [{kind: heg3d, rs: [2, 4]}, {kind: mlg, alpha: 0.5}]
momenta: [0, 0.5, 1, 2]
frequencies: [-1, 0, 0.123456789012, 1]
`

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// toy DIR [KEY=VALUE | UNFINISHED-PATH]... writes an archive of toyCampaign.
			"toy": func(ts *testscript.TestScript, _ bool, args []string) {
				var overrides []string
				for _, arg := range args {
					if strings.Contains(arg, "=") {
						overrides = append(overrides, arg)
					}
				}
				c, err := schemas.Parse("toy.yaml", []byte(toyCampaign), overrides...)
				ts.Check(err)
				ts.Check(writeToyArchive(ts.MkAbs(args[0]), c, args[1:]...))
			},
			// exits CODE ARGUMENT... runs fermisea-inspect and wants that exit code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				err, code := ts.Exec("fermisea-inspect", args[1:]...), 0
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					code = exit.ExitCode()
				} else {
					ts.Check(err)
				}
				if strconv.Itoa(code) != args[0] {
					ts.Fatalf("exit code %d, want %s", code, args[0])
				}
			},
		},
	})
}
