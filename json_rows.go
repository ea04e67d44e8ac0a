package obsjson

import (
	"errors"
	"io"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/records"
)

// ReadJSONRows reads a table whose rows are JSON objects: an array of them, or one after another. Each key is a
// column, and gets its role as in [ReadCSV], with the same options and notes; those that describe a text file do not
// apply. An object within a row gives a column for each member, such as "wind.speed".
//
// What [Row.MarshalJSON] writes reads back to equal rows, with no note on the mapping.
func ReadJSONRows(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	settings := options.forTable()
	return readJSONText(r, options, func(p *syntax.Parser, notes *note.Collector) (*Observation, error) {
		rows := records.New(settings.Limits)
		if err := p.EachItem(func(row syntax.Node) error {
			if err := checkRow(row); err != nil {
				return err
			}
			if rows.Rows() == 0 {
				rows.KeepsObjects = !settings.Wide && records.IsOwnRow(row)
			}
			return rows.AddObject(row)
		}); err != nil {
			return nil, err
		}
		return fromRecords(rows, settings, notes)
	})
}

// checkRow keeps a whole document from passing for a row.
func checkRow(row syntax.Node) error {
	if row.Kind() != syntax.Object {
		return row.Mismatch("a row: an object with a member for each column")
	}
	if name := row.Member(keyType); name.IsA(syntax.String) &&
		strings.EqualFold(name.Text(), typeObservation) && row.Member(keyResult).Exists() {
		return faultAt(row.Offset(), "found an ObsJSON document, expected a row")
	}
	return nil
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

func fromRecords(rows *records.Records, o *table.Options, notes *note.Collector) (*Observation, error) {
	s, err := rows.Sheet()
	if err != nil {
		return nil, err
	}
	t, err := table.FromTyped(s, rows.KeepsObjects, o)
	if err != nil {
		return nil, err
	}
	return fromTable(t, o, notes)
}
