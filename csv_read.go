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
// The first note gives the mapping. [CSVReadOptions.Notes] tells which of the others are warnings.
func ReadCSV(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	settings := options.forTable()
	var collected note.Collector
	t, err := table.Open(r, settings)
	if err == nil {
		o, err = fromTable(t, settings, nil, &collected)
	}
	if fault := (*syntax.Fault)(nil); errors.As(err, &fault) {
		err = (*Error)(fault)
	}
	return o, options.texts(&collected), err
}
