// Package version identifies the running program.
package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/cpu"

	"fermisea/storage"
)

// described is what git describe said; make sets it through the linker.
var described string

// String returns the tag or commit that the program was built from, or "devel" if it was built without git.
func String() string {
	if described != "" {
		return described
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Platform returns what decides the last bits of a result and the bytes of a file, beside the build.
func Platform() string {
	level := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "GO"+strings.ToUpper(runtime.GOARCH) {
				level = " " + s.Key + "=" + s.Value
			}
		}
	}
	fma := runtime.GOARCH != "amd64" || cpu.X86.HasAVX && cpu.X86.HasFMA // as math.Exp decides
	return fmt.Sprintf("%s GOARCH=%s%s FMA=%t libhdf5=%s", runtime.Version(), runtime.GOARCH, level, fma, storage.HDF5Version())
}

// Program returns the path and the SHA-256 of the executable. Unlike [String], the digest tells apart two builds
// with different uncommitted changes.
func Program() (string, storage.Digest, error) {
	path, err := os.Executable()
	if err != nil {
		return "", storage.Digest{}, fmt.Errorf("cannot find this program's file: %w", err)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", storage.Digest{}, err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return path, storage.Digest(hash.Sum(nil)), err
}
