// Command obsjson reads, checks, selects from, sums up and converts environmental observations: ObsJSON in JSON or
// CBOR, CSV, JSON rows, GeoJSON, SenML, CoverageJSON and OM-JSON. Run "obsjson --help" for its commands.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	_ "time/tzdata" // --zone must work on a machine that has no zone database

	"github.com/urfave/cli/v3"
)

// The exit statuses.
const (
	exitDone = iota
	exitFailed
	exitUsage
)

type command struct {
	name, summary, details string
	takesOneFile           bool
	flags                  flagGroups // besides those for the input
	run                    func(*job) error
}

type flagGroups []func(*flagSet, *settings)

var commands = []command{{
	name: "summary", summary: "Describe the times, places and series, for people",
	details: "A series is missing at each of the input's times at which it has no value.\n\n" +
		"obsjson summary weather.csv\nobsjson summary weather.csv --where property=temp --since 2026-03",
	flags: flagGroups{summaryFlags, selectionFlags}, run: summarize,
}, {
	name: "view", summary: "Show the rows as an aligned table", takesOneFile: true,
	details: "obsjson view weather.json --limit 20",
	flags:   flagGroups{viewFlags, selectionFlags}, run: view,
}, {
	name: "rows", summary: "Print one JSON object for each result", takesOneFile: true,
	details: "obsjson rows weather.json --where location=Lyon | jq .result",
	flags:   flagGroups{selectionFlags}, run: printRows,
}, {
	name: "convert", summary: "Write the input in another format or index form", takesOneFile: true,
	details: "obsjson convert readings.csv -o readings.json.gz\n" +
		"obsjson convert readings.json --to cbor-packed -o readings.cbor\n" +
		"obsjson convert year.json --since 2026-03-02 --until 2026-03-09 -o week.csv",
	flags: flagGroups{outputFlags, selectionFlags}, run: convert,
}, {
	name: "merge", summary: "Join every document of the inputs into one",
	details: "obsjson merge january.json february.csv --on-conflict last --sort",
	flags:   flagGroups{outputFlags, conflictFlag, selectionFlags}, run: merge,
}, {
	name: "aggregate", summary: "Write statistics for each period, or over features",
	details: "The inputs count as one. With neither --every nor --over, the statistics\nare over all times.\n\n" +
		"obsjson aggregate weather.csv --every day --stat mean,max -o daily.csv\n" +
		"obsjson aggregate weather.csv --every day --stat rain=sum,wd=direction,mean\n" +
		"obsjson aggregate weather.csv --every month --over location",
	flags: flagGroups{aggregateFlags, outputFlags, conflictFlag, selectionFlags}, run: aggregate,
}, {
	name: "mapping", summary: "Print how a table is read, to edit and use with --mapping", takesOneFile: true,
	details: "It takes the flags of reading. Of a table that is refused, it prints a draft.\n\n" +
		"obsjson mapping march.csv > station.json\nobsjson convert april.csv --mapping station.json",
	run: printMapping,
}, {
	name: "info", summary: "Print the information object: counts, bounds and axes",
	details: "With several files, each object also has the member \"file\".\n\nobsjson info weather.cbor",
	flags:   flagGroups{indentFlag, selectionFlags}, run: printInformation,
}, {
	name: "validate", summary: "List every error and finding; exit 1 if there is one",
	details: "A finding is a fault that reading accepts, unless with --strict.\n\nobsjson validate *.json",
	run:     validate,
}}

const overview = `With no file, or -, the input is standard input. Its format is detected:
ObsJSON in JSON or CBOR, CSV, JSON rows, Parquet, line protocol, GeoJSON,
SenML, CoverageJSON or OM-JSON, each perhaps in gzip. In a stream of
documents, one that is cut or malformed is reported, and the others are read.
Flags may follow the file.

A note says what was done. A warning says that the rows may be wrong, or that
something was lost.

Exit status: 0 done, 1 bad input or a failure to read or write, 2 bad usage.`

// usageError is a mistake on the command line.
type usageError struct {
	error
	command string // as it is typed, such as "obsjson rows"
}

// These end the command with a failure that it has already described.
var (
	errReported   = errors.New("failure reported")  // the output is whole all the same
	errIncomplete = errors.New("document left out") // it is not, so no file is replaced by it
)

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	j := &job{stdin: stdin, stdout: stdout, stderr: stderr}
	root := j.commandLine(args)
	if len(args) == 0 {
		root.Writer = stderr
		_ = root.Run(context.Background(), []string{root.Name, "--help"})
		return exitUsage
	}
	var unknown error
	root.CommandNotFound = func(_ context.Context, _ *cli.Command, name string) {
		unknown = refuseCommand(root, name)
	}
	err := root.Run(context.Background(), append([]string{root.Name}, args...))
	err = cmp.Or(err, unknown)
	var usage usageError
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, &usage):
		say(stderr, "%s: %v\nRun \"%[1]s --help\" for how to use it.\n", usage.command, describe(usage.error))
		return exitUsage
	case !errors.Is(err, errReported) && !errors.Is(err, errIncomplete):
		j.notef("%s", describe(err))
	}
	return exitFailed
}

func (j *job) commandLine(args []string) *cli.Command {
	root := &cli.Command{
		Name: "obsjson", Usage: "read, check and convert environmental observations", Description: overview,
		UsageText: "obsjson COMMAND [flags] [FILE...]", Version: version(),
		Writer: j.stdout, ErrWriter: j.stderr, OnUsageError: asUsageError,
		ExitErrHandler:        func(context.Context, *cli.Command, error) {}, // or the library would exit by itself
		EnableShellCompletion: true, ConfigureShellCompletionCommand: showCompletion,
		Action: func(_ context.Context, root *cli.Command) error {
			return refuseCommand(root, root.Args().First())
		},
	}
	for _, c := range commands {
		if slices.Contains(args, c.name) {
			root.Commands = append(root.Commands, j.subcommand(c))
		} else { // setting up the flags of all would take longer than converting a message
			root.Commands = append(root.Commands, &cli.Command{Name: c.name, Usage: c.summary})
		}
	}
	return root
}

func (j *job) subcommand(c command) *cli.Command {
	var flags flagSet
	for _, define := range append(flagGroups{inputFlags, columnFlags, layoutFlags, limitFlags}, c.flags...) {
		flags.category = ""
		define(&flags, &j.settings)
	}
	files := "[FILE...]"
	if c.takesOneFile {
		files = "[FILE]"
	}
	return &cli.Command{
		Name: c.name, Usage: c.summary, Description: c.details,
		UsageText: fmt.Sprintf("obsjson %s [flags] %s", c.name, files),
		Flags:     flags.flags, ShellComplete: flags.complete, OnUsageError: asUsageError,
		HideHelpCommand: true, // a file may be called "help"
		CommandNotFound: func(ctx context.Context, line *cli.Command, _ string) { // --help beside a file
			_ = cli.ShowCommandHelp(ctx, line.Root(), c.name)
		},
		Action: func(_ context.Context, line *cli.Command) error {
			if err := j.settle(c, line); err != nil {
				return usageError{err, line.FullName()}
			}
			return j.withOutput(func() error {
				if err := j.readStations(); err != nil {
					return err
				}
				return c.run(j)
			})
		},
	}
}

func asUsageError(_ context.Context, line *cli.Command, err error, _ bool) error {
	return usageError{err, line.FullName()}
}

func refuseCommand(parent *cli.Command, name string) error {
	return usageError{fmt.Errorf("unknown command %q", name), parent.FullName()}
}

// showCompletion lists the library's command in the help, and has it refuse an unknown shell as bad usage.
func showCompletion(c *cli.Command) {
	c.Hidden, c.OnUsageError = false, asUsageError
	c.Usage, c.UsageText = "Print a script for completion in bash, zsh, fish or pwsh", "obsjson completion SHELL"
	c.Action = func(context.Context, *cli.Command) error {
		return usageError{errors.New("expected a shell: bash, zsh, fish or pwsh"), c.FullName()}
	}
}

// version is that of the module, which Go takes from a tag or makes of the commit.
func version() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}
