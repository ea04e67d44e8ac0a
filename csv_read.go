package obsjson

import (
	"errors"
	"io"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// ReadCSV reads a table of measurements, long or wide. It works out the encoding, the
// separator, the header and the role of each column, and refuses what is ambiguous with an
// [*Error] that names the option that settles it. It drops no row, and no column unless asked.
// Lines above the rows are kept as the user data "preamble", and any among or below them as "comments".
//
// The first note gives the roles. [CSVReadOptions.Notes] tells which of the others are warnings. A guess may improve
// from one release to the next, so a pipeline should pin it with [CSVReadOptions.Mapping].
func ReadCSV(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	settings := options.forTable()
	var collected note.Collector
	data, err := table.ReadAtMost(r, settings.Limits)
	var t *table.Table
	if err == nil {
		t, err = table.FromText(data, settings)
	}
	if err == nil {
		o, err = fromTable(t, settings, &collected)
	}
	if fault := (*syntax.Fault)(nil); errors.As(err, &fault) {
		err = (*Error)(fault)
	}
	return o, options.texts(&collected), err
}
