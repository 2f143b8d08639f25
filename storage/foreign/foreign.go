// Package foreign reads arrays from an HDF5 file that another program wrote. libhdf5 can crash or loop on a damaged file,
// so it runs in a child process: this same program, started under another name.
package foreign

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"fermisea/storage/internal/hdf5"
)

// An Array holds numbers in the order of C. A scalar has no Shape.
type Array struct {
	Shape  []int
	Values []float64

	// Only [ReadLabelled] sets these.
	Unit string
	Axes []string // the dimension scale of each, or an empty name
	Bare bool     // it is an axis of netCDF that has a length, but no values
}

// ErrTooLarge says that the arrays hold more numbers than were allowed.
var ErrTooLarge = errors.New("its arrays are too large")

// childName is the name under which the program serves as the child.
const childName = "fermisea-hdf5-reader"

// A reply is what the child prints.
type reply struct {
	Arrays   map[string]Array
	TooLarge bool
	Fault    string
}

// ReadLabelled returns all arrays of numbers in the root of a file, with their units and axes.
func ReadLabelled(file *os.File, most int) (map[string]Array, error) { return Read(file, nil, most) }

// Read returns the named arrays of numbers, as far as a file has them. Together they may have at most so many elements.
func Read(file *os.File, names []string, most int) (map[string]Array, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	child := &exec.Cmd{Path: program, Args: append([]string{childName, strconv.Itoa(most)}, names...), Stdin: file}
	output, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start the reader of HDF5: %w", err)
	}
	var r reply
	garbled := gob.NewDecoder(output).Decode(&r)
	_ = output.Close() // which ends a child that still prints
	switch ended := child.Wait(); {
	case garbled != nil:
		return nil, fmt.Errorf("libhdf5 broke down on it (%w)", cmp.Or(ended, garbled))
	case r.TooLarge:
		return nil, ErrTooLarge
	case r.Fault != "":
		return nil, errors.New(r.Fault)
	}
	return r.Arrays, nil
}

//nolint:gochecknoinits // every program that can call Read, a test too, must be able to serve as the child
func init() {
	if len(os.Args) < 2 || os.Args[0] != childName {
		return
	}
	most, _ := strconv.Atoi(os.Args[1])
	output := bufio.NewWriter(os.Stdout)
	if gob.NewEncoder(output).Encode(serve(os.Stdin, os.Args[2:], most)) != nil || output.Flush() != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

// serve reads the arrays in the child.
func serve(file *os.File, names []string, most int) reply {
	info, err := file.Stat()
	if err != nil {
		return reply{Fault: err.Error()}
	}
	// A limit on CPU time ends a loop, and leaves a slow disk alone. Inflating takes under a second for 10 MB.
	seconds := uint64(10 + info.Size()/1e7)
	_ = syscall.Setrlimit(syscall.RLIMIT_CPU, &syscall.Rlimit{Cur: seconds, Max: seconds}) // it fails if the limit is lower already
	_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{})

	r, room := reply{Arrays: map[string]Array{}}, float64(most)
	err = hdf5.Parse(file, info.Size(), func(f *hdf5.File) {
		labelled := len(names) == 0
		if labelled {
			names = f.NamesInAnyOrder()
		}
		for _, name := range names {
			array, found := f.OpenNumbers(name)
			if !found {
				continue
			}
			elements := 1.0
			for _, n := range array.Shape() {
				elements *= float64(uint64(n))
			}
			if room -= elements; room < 0 {
				r = reply{TooLarge: true}
				return
			}
			data := array.Read()
			own := Array{Shape: data.Shape, Values: data.Numbers}
			if labelled {
				own.Unit, own.Axes, own.Bare = array.Label("units"), array.AxisNames(), array.IsBareAxis()
			}
			r.Arrays[name] = own
		}
	})
	if err != nil {
		return reply{Fault: err.Error()}
	}
	return r
}
