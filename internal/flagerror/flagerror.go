// Package flagerror words a flag's bad value for both commands.
package flagerror

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var wanted = map[string]string{
	"int":          "a whole number",
	"float64":      "a number",
	"float64Slice": "numbers with a comma between them",
	"duration":     "a time with its unit, such as 90s, 30m or 2h",
	"bool":         "true or false, or the flag alone",
}

// Explain replaces the message of Go's parsers by what the flag takes. It serves as cobra's FlagErrorFunc.
func Explain(_ *cobra.Command, err error) error {
	bad, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok || wanted[bad.GetFlag().Value.Type()] == "" {
		return err
	}
	flag := bad.GetFlag()
	_, usage := pflag.UnquoteUsage(flag)
	return fmt.Errorf("--%s: got %q; write %s (%s)", flag.Name, bad.GetValue(), wanted[flag.Value.Type()], usage)
}
