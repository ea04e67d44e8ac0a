// Package table reads delimited text as a table of measurements, and works out what each
// column is for (docs/csv.md). It goes from bytes to UTF-8 (text.go), to records (scanner.go),
// to a header and the cells below it (sheet.go), to roles (header.go, mapping.go).
//
// Its face is Open, and the Table and Column that this gives. They yield floats, instants and
// texts, and know nothing of ObsJSON values. A writer finds in spell.go what reads back the same.
package table

import (
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Options override what Open would work out. obsjson.CSVReadOptions documents each.
type Options struct {
	Time                  []string
	TimeLayout            string
	Zone                  *time.Location
	Lon, Lat, Alt, Place  string
	Property, Unit, Value string
	Wide                  bool
	Features, Ignore      []string
	Missing               []string
	Separator, Decimal    rune
	Encoding              string
	Progress              func(done float64)
	Limits                syntax.Limits // with the defaults filled in
}

// Table is a file whose columns have their roles. Its cells stay text until they are asked for.
type Table struct {
	*sheet
	mapping
	options Options
	notes   []string

	missing           map[string]bool  // the cells that the options declare missing
	missingNumbers    map[float64]bool // the same as numbers, so that -999 also stands for -999.0
	profiles          []*numberProfile // of each column, once it is needed
	usesDecimalCommas func() bool      // findDecimalCommas, worked out once
	sawZoneless       bool             // a time had no zone, and none was given
	steps             int              // the passes over a column so far, for the progress
}

// Open reads a whole table, finds its header, and gives each column a role.
// An error is a *syntax.Fault, unless it comes from the source.
func Open(source io.Reader, options Options) (*Table, error) {
	if decimal := options.Decimal; decimal != 0 && decimal != '.' && decimal != ',' {
		return nil, refusef("the decimal mark must be a point or a comma, not %q", decimal)
	}
	r := &Table{options: options}
	if err := r.load(source); err != nil {
		return nil, err
	}
	if err := r.mapColumns(); err != nil {
		return nil, err
	}
	if r.Rows() == 0 && !r.looksLikeHeader() {
		return nil, r.headerError(0, "found a line of text with no rows below it, "+
			"expected a table: a header that names the columns, then the rows")
	}
	r.sortLeftovers()
	if columns := r.columnsOf(RoleFeature); len(columns) > options.Limits.MaxFeatures {
		return nil, r.header.fault(columns[options.Limits.MaxFeatures], options.Limits.TooManyFeatures(r.header.offset))
	}
	return r, nil
}

// IsLong reports whether each row holds one measurement. Otherwise the table is wide, with a
// column for each property.
func (r *Table) IsLong() bool {
	at := r.marked(jsonResult)
	return r.column(RoleValue) >= 0 || at >= 0 && r.roles[at] == RoleNone
}

// Notes says, for people, which mapping was chosen, and then what to beware of. Call it once the
// columns have been read.
func (r *Table) Notes() []string {
	notes := append([]string{r.describe()}, r.notes...)
	switch {
	case r.Rows() == 0:
		return append(notes, "the table has no rows")
	case len(r.time) == 0 && r.marked(jsonDatation) < 0:
		return append(notes, "no column was taken for the time; to name one, use "+roleNames[RoleTime].option)
	case r.sawZoneless:
		return append(notes, "times without a zone stay so, and count as UTC; to give one, use CSVReadOptions.Zone, "+
			"--zone")
	}
	return notes
}

// AtHeader places a fault of the table as a whole.
func (r *Table) AtHeader(fault *syntax.Fault) error {
	fault.Offset = int64(r.header.offset)
	return r.header.fault(0, fault)
}

// NoResults is the fault of a wide table in which no column was taken for a property.
func (r *Table) NoResults() error {
	return r.headerError(0, "found no numeric column to take results from among %s; name one (%s)",
		syntax.QuoteAll(r.names), roleNames[RoleValue].option)
}

// refusef is a fault that has no place in the file, such as one of the options.
func refusef(format string, args ...any) error {
	return syntax.Faultf(syntax.ErrInvalid, -1, format, args...)
}

func (r *Table) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *Table) progress(done float64) {
	if r.options.Progress != nil {
		r.options.Progress(done)
	}
}

// scanShare is roughly the share of the work that cutting the file into cells takes.
const scanShare = 0.3

// step reports one more pass over a column, of which there are at most two for each.
func (r *Table) step() {
	r.steps++
	r.progress(min(0.99, scanShare+(1-scanShare)*float64(r.steps)/float64(2*len(r.names))))
}

func (r *Table) load(source io.Reader) error {
	data, err := readAtMost(source, r.options.Limits)
	if err != nil {
		return err
	}
	text, guessed, err := toUTF8(data, r.options.Encoding)
	if err != nil {
		return err
	}
	if len(text) > math.MaxInt32-1 {
		return r.options.Limits.TooLarge()
	}
	if guessed {
		r.notef("the text is not UTF-8, and is read as Windows-1252; if that is wrong, %s", encodingHint)
	}
	if r.sheet, err = findHeader(text, &r.options); err != nil {
		return err
	}
	if r.skipped > 0 {
		r.notef("the header is on line %d; the text above it is not kept", r.header.line)
	}
	if err := r.readRows(r.options.Limits, func(done float64) { r.progress(done * scanShare) }); err != nil {
		return err
	}
	r.usesDecimalCommas = sync.OnceValue(r.findDecimalCommas)
	r.profiles = make([]*numberProfile, len(r.names))
	r.missing, r.missingNumbers = map[string]bool{}, map[float64]bool{}
	for _, text := range r.options.Missing {
		r.missing[text] = true
		if f, ok := quickNumber([]byte(text), '.'); ok {
			r.missingNumbers[f] = true
		}
	}
	return nil
}
