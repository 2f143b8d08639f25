// Mutants puts each of some deliberate faults into a copy of the checkout, and wants a test to fail. The golden
// test does not count, since a raised version makes it accept anything. Run it through make check-mutants.
//
//	mutants [PATTERN]
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	log.SetFlags(0)
	if err := run(strings.Join(os.Args[1:], "|")); err != nil {
		log.Fatal(err)
	}
}

func run(pattern string) (err error) {
	chosen, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "fermisea-mutants")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	const script = `git ls-files -co --exclude-standard | tar -cT - | tar -xC "$0"`
	if out, err := exec.Command("sh", "-c", script, dir).CombinedOutput(); err != nil {
		return fmt.Errorf("copying the checkout: %w: %s", err, out)
	}
	for _, m := range mutants {
		if chosen.MatchString(m.name) {
			test, failure := m.try(dir)
			err = errors.Join(err, failure)
			if failure == nil {
				fmt.Printf("%-50s fails %s\n", m.name, test)
			}
		}
	}
	return err
}

var failedTest = regexp.MustCompile(`(?:--- FAIL: |FAILED \S+::)(\w+)`) // as Go and pytest report it

// command returns the command that runs the mutant's tests.
func (m mutant) command() *exec.Cmd {
	if strings.HasSuffix(m.tests, ".py") {
		return exec.Command("make", "test-python", "PYTEST_ADDOPTS="+m.tests)
	}
	args := []string{"test", "-failfast", "-skip", "ChangeOnlyWithTheirVersion"}
	return exec.Command("go", append(args, strings.Fields(m.tests)...)...)
}

// try returns the first test that the mutant fails.
func (m mutant) try(dir string) (test string, err error) {
	path := filepath.Join(dir, m.file)
	original, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	if n := bytes.Count(original, []byte(m.right)); n != 1 {
		return "", fmt.Errorf("%s: %s holds %q %d times", m.name, m.file, m.right, n)
	}
	defer func() { err = errors.Join(err, os.WriteFile(path, original, 0o600)) }()
	if err := os.WriteFile(path, bytes.Replace(original, []byte(m.right), []byte(m.wrong), 1), 0o600); err != nil {
		return "", err
	}
	command := m.command()
	command.Dir = dir
	out, _ := command.CombinedOutput() // the output tells a failed test from a failed build
	if match := failedTest.FindSubmatch(out); match != nil {
		return string(match[1]), nil
	}
	return "", fmt.Errorf("%s: no test fails: %s", m.name, out)
}
