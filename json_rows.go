package obsjson

import (
	"errors"
	"io"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// ReadJSONRows reads a table in JSON, in whatever shape a service sends it: objects in an array or one after another,
// a list in an envelope, columns, arrays under a header, or values keyed by time (docs/json-rows.md). It finds the
// records, which inherit the members of the objects around them. Each key is then a column, and gets its role as in
// [ReadCSV], with the same options and notes; those that describe a text file do not apply. An object within a row
// gives a column for each member, such as "wind.speed".
//
// What [Row.MarshalJSON] writes reads back to equal rows, with no note on the roles.
func ReadJSONRows(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	return readJSONText(r, options, func(p *syntax.Parser, notes *note.Collector) (*Observation, error) {
		return fromItems(table.ItemsOf(p), options.forTable(), notes)
	})
}

// readJSONText has read work on the whole input, and gives a fault its place there.
func readJSONText(source io.Reader, options *CSVReadOptions,
	read func(*syntax.Parser, *note.Collector) (*Observation, error),
) (o *Observation, notes []string, err error) {
	var p syntax.Parser
	var collected note.Collector
	limits := options.forTable().Limits
	data, err := table.ReadAtMost(source, limits)
	if err == nil {
		err = p.Start(data, syntax.JSON, limits)
	}
	if err == nil {
		o, err = read(&p, &collected)
	}
	if errors.As(err, new(*syntax.Fault)) {
		return nil, nil, located(&p, err)
	}
	if err != nil {
		return nil, nil, err
	}
	return o, options.texts(&collected), nil
}

func fromItems(items table.Items, o *table.Options, notes *note.Collector) (*Observation, error) {
	t, err := table.FromJSON(items, o)
	if err != nil {
		return nil, err
	}
	return fromTable(t, o, notes)
}
