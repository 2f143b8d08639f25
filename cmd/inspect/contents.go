package main

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"fermisea/storage"
)

// contents is what the Julia package knows of an archive.
type contents struct {
	Results   string   `toml:"results"` // changes when a run replaces them, and not when it finishes or mends them
	Earlier   []string `toml:"earlier"`
	Cases     []string `toml:"cases"`
	Tables    []string `toml:"tables"`
	Variables []string `toml:"variables"` // of the case that was named
}

// contentsCommand serves the Julia package, whose standard library reads TOML.
func contentsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "contents DIR [CASE]", Hidden: true, Args: cobra.RangeArgs(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			a, c, err := openCampaign(args[0])
			if err != nil {
				return err
			}
			found := contents{Results: resultsDigest(a), Earlier: a.Earlier(), Tables: c.Export.Tables}
			for _, cs := range c.Cases() {
				found.Cases = append(found.Cases, cs.Name())
			}
			if len(args) == 2 {
				cs, err := findCase(c.Cases(), args[1])
				if err != nil {
					return err
				}
				if found.Variables, err = variableNames(a, cs); err != nil {
					return err
				}
			}
			return toml.NewEncoder(command.OutOrStdout()).Encode(found)
		},
	}
}

// resultsDigest hashes the keys of the case files and tables, which are known before those are computed.
func resultsDigest(a *storage.Archive) string {
	hash := sha256.New()
	for _, e := range a.Entries() {
		if strings.HasSuffix(e.Path, ".h5") || strings.HasSuffix(e.Path, ".parquet") {
			fmt.Fprintln(hash, e.Key)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
