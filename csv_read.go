package obsjson

import (
	"errors"
	"io"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// ReadCSV reads a table of measurements, long or wide. It works out the encoding, the
// separator, the header and the role of each column, and refuses what is ambiguous with an
// [*Error] that names the option that settles it. It drops no row, and no column unless asked.
// Lines above the rows are kept as the user data "preamble", and any among or below them as "comments".
//
// The notes are for people: the first gives the mapping, and the others are warnings.
func ReadCSV(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	settings := options.forTable()
	t, err := table.Open(r, settings)
	if err == nil {
		o, notes, err = fromTable(t, settings, nil)
	}
	if fault := (*syntax.Fault)(nil); errors.As(err, &fault) {
		err = (*Error)(fault)
	}
	return o, notes, err
}
