package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v3"
)

// This file has the kinds of flag.

// flagSet gathers the flags of a command. In a flag's usage, a word in back quotes names its argument.
type flagSet struct {
	flags    []cli.Flag
	category string              // the heading of the next flags in the help
	choices  map[string][]string // what each flag may take, where that is a list
}

// setter is a flag's value that keeps nothing itself.
type setter struct {
	set      func(string) error
	isSwitch bool
}

func (s setter) Set(value string) error { return s.set(value) }
func (s setter) IsBoolFlag() bool       { return s.isSwitch }
func (setter) String() string           { return "" }
func (setter) Get() any                 { return nil }

func (f *flagSet) add(name, usage string, value setter) {
	head := "--"[:min(2, len(name))] + name
	if parts := strings.Split(usage, "`"); len(parts) > 1 {
		head, usage = head+" "+parts[1], strings.Join(parts, "")
	}
	flag := &cli.GenericFlag{Name: name, Usage: usage, Category: f.category, Value: value}
	flag.SetStringer(func(cli.Flag) string {
		const indent, headWidth = 3, 24 // the library's template has the indent
		lines := wrap(strings.Fields(usage), " ", screenWidth-indent-headWidth)
		return fmt.Sprintf("%-*s%s", headWidth, head, strings.Join(lines, "\n"+strings.Repeat(" ", indent+headWidth)))
	})
	f.flags = append(f.flags, flag)
}

// each defines a flag whose every use calls set.
func (f *flagSet) each(name, usage string, set func(string) error) {
	f.add(name, usage, setter{set: set})
}

// parsed defines a flag whose last use gives the target its value.
func parsed[T any](f *flagSet, target *T, name, usage string, parse func(string) (T, error)) {
	f.each(name, usage, func(value string) (err error) {
		*target, err = parse(value)
		return err
	})
}

func (f *flagSet) text(target *string, name, usage string) {
	parsed(f, target, name, usage, func(value string) (string, error) { return value, nil })
}

func (f *flagSet) toggle(target *bool, name, usage string) {
	f.add(name, usage, setter{isSwitch: true, set: func(value string) (err error) {
		if *target, err = strconv.ParseBool(value); err != nil {
			return errors.New("expected true or false")
		}
		return nil
	}})
}

func (f *flagSet) count(target *int, name, usage string) {
	f.each(name, usage, func(value string) (err error) {
		if *target, err = strconv.Atoi(value); err != nil || *target < 1 {
			return errors.New("expected a whole number above 0")
		}
		return nil
	})
}

func (f *flagSet) list(target *[]string, name, usage string) {
	f.each(name, usage, func(value string) error {
		*target = append(*target, strings.Split(value, ",")...)
		return nil
	})
}

// columns leaves it to the library to split a value at its commas, as a header may have some.
func (f *flagSet) columns(target *[]string, name, usage string) {
	f.each(name, usage, func(value string) error {
		*target = append(*target, value)
		return nil
	})
}

// option is one of the values that a flag may take.
type option[T any] struct {
	name  string
	value T
}

type options[T any] []option[T]

func (o options[T]) names() []string {
	names := make([]string, len(o))
	for i := range o {
		names[i] = o[i].name
	}
	return names
}

func (o options[T]) parse(name string) (value T, _ error) {
	i := slices.Index(o.names(), name)
	if i < 0 {
		return value, fmt.Errorf("expected one of %s", strings.Join(o.names(), ", "))
	}
	return o[i].value, nil
}

// offer has the shell complete a flag's value with the names, and returns them for its usage.
func (f *flagSet) offer(flag string, names []string) string {
	if f.choices == nil {
		f.choices = map[string][]string{}
	}
	f.choices[flag] = names
	return strings.Join(names, ", ")
}

// choice defines a flag that takes the name of one of the options.
func choice[T any](f *flagSet, target *T, name, usage string, o options[T]) {
	parsed(f, target, name, usage+": "+f.offer(name, o.names()), o.parse)
}

// complete prints what may come next. Where it prints nothing, the shell offers files.
func (f *flagSet) complete(ctx context.Context, line *cli.Command) {
	last := line.Args().Get(max(0, line.NArg()-1))
	name, isFlag := strings.TrimLeft(last, "-"), strings.HasPrefix(last, "-")
	if isFlag && f.choices[name] != nil {
		say(line.Root().Writer, "%s\n", strings.Join(f.choices[name], "\n"))
	} else if !isFlag || !slices.ContainsFunc(f.flags, func(flag cli.Flag) bool { return flag.Names()[0] == name }) {
		cli.DefaultCompleteWithFlags(ctx, line)
	}
}
