// Command obsjson reads, checks and converts ObsJSON, in JSON and CBOR, along with CSV and
// OM-JSON. Run "obsjson --help" for its commands.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	_ "time/tzdata" // --zone must work on a machine that has no zone database
)

// The exit statuses.
const (
	exitDone = iota
	exitFailed
	exitUsage
)

type command struct {
	name, arguments, summary string
	details                  string
	flags                    func(*flag.FlagSet, *settings)
	run                      func(*job) error
}

func commands() []command {
	return []command{{
		name: "rows", arguments: "[FILE]", summary: "Print one JSON object for each result",
		details: "Example:\n  obsjson rows weather.json | jq .result",
		run:     printRows,
	}, {
		name: "convert", arguments: "[FILE]", summary: "Write the input in another format or index form",
		details: "Examples:\n  obsjson convert readings.csv -o readings.json\n" +
			"  obsjson convert readings.json --to cbor-compact -o readings.cbor",
		flags: outputFlags, run: convert,
	}, {
		name: "merge", arguments: "[FILE...]", summary: "Join every document of the inputs into one",
		details: "Example:\n  obsjson merge january.json february.csv --on-conflict last --sort",
		flags:   mergeFlags, run: merge,
	}, {
		name: "info", arguments: "[FILE]", summary: "Print the information object: counts, bounds and axes",
		details: "Example:\n  obsjson info weather.cbor",
		flags:   indentFlag, run: printInformation,
	}, {
		name: "validate", arguments: "[FILE]", summary: "List every error and finding; exit 1 if there is one",
		details: "A finding is a fault that reading accepts, unless with --strict.",
		run:     validate,
	}, {
		name: "view", arguments: "[FILE]", summary: "Show the rows as an aligned table",
		details: "Example:\n  obsjson view weather.json --limit 20",
		flags:   viewFlags, run: view,
	}}
}

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// These end the command with a failure that it has already described.
var (
	errReported   = errors.New("failure reported")  // the output is whole all the same
	errIncomplete = errors.New("document left out") // it is not, so no file is replaced by it
)

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		say(stderr, "%s", overview())
		return exitUsage
	}
	if args[0] == "help" && len(args) == 2 {
		args = []string{args[1], "--help"}
	}
	if name := strings.TrimLeft(args[0], "-"); name == "help" || name == "h" {
		say(stdout, "%s", overview())
		return exitDone
	}
	for _, c := range commands() {
		if c.name == args[0] {
			return exitStatus(c, c.execute(args[1:], &job{stdin: stdin, stdout: stdout, stderr: stderr}), stderr)
		}
	}
	say(stderr, "obsjson: unknown command %q\n\n%s", args[0], overview())
	return exitUsage
}

func exitStatus(c command, err error, stderr io.Writer) int {
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, new(usageError)):
		say(stderr, "obsjson %s: %v\nRun \"obsjson %[1]s --help\" for its flags.\n", c.name, err)
		return exitUsage
	case !errors.Is(err, errReported) && !errors.Is(err, errIncomplete):
		say(stderr, "obsjson: %v\n", err)
	}
	return exitFailed
}

func (c command) execute(args []string, j *job) error {
	groups := c.flagGroups(&j.settings)
	var err error
	j.files, err = parseFlags(groups, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		say(j.stdout, "%s", c.help(groups))
		return nil
	case err != nil:
		return usageError{err}
	case len(j.files) > 1 && c.arguments == "[FILE]":
		return usagef("found %d files, expected one; \"obsjson merge\" takes several", len(j.files))
	}
	if err := j.check(); err != nil {
		return err
	}
	return j.withOutput(c.run)
}

// say writes a message, for whose failure there is nowhere to turn.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

func overview() string {
	var text strings.Builder
	text.WriteString("obsjson reads, checks and converts environmental observations.\n\nUsage:\n" +
		"  obsjson COMMAND [flags] [FILE]\n\nCommands:\n")
	for _, c := range commands() {
		fmt.Fprintf(&text, "  %-9s %s\n", c.name, c.summary)
	}
	text.WriteString(`
With no file, or -, the input is standard input. It may be ObsJSON in JSON or CBOR, OM-JSON
or CSV, and but for CSV it may be a stream or an array of documents. A cut or malformed
document of a stream is reported, and the others are read. Flags may follow the file.
Exit status: 0 done, 1 bad input or a failure to read or write, 2 bad usage.

Run "obsjson COMMAND --help" for a command's flags.
`)
	return text.String()
}

func (c command) help(groups []*flag.FlagSet) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s.\n\nUsage:\n  obsjson %s [flags] %s\n\n%s\n", c.summary, c.name, c.arguments, c.details)
	for _, group := range groups {
		fmt.Fprintf(&text, "\n%s:\n", group.Name())
		group.VisitAll(func(f *flag.Flag) {
			argument, usage := flag.UnquoteUsage(f)
			fmt.Fprintf(&text, "  %-24s %s\n", "--"[:min(2, len(f.Name))]+f.Name+" "+argument, usage)
		})
	}
	return text.String()
}
