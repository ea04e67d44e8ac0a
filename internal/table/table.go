// Package table reads delimited text or JSON objects as a table of measurements, and works out what each
// column is for (docs/csv.md). It goes through these steps, each in the files named:
//
//	bytes to UTF-8, and to records      text, scanner
//	is the layout our own?              own
//	the rows, by their cells' shapes    cell, block, dialect
//	the header above them               head, subhead, names, header
//	every row, and the other lines      rows, sheet, statement, preamble
//	or else the same from JSON          records
//	roles                               mapping, guess, leftover, time_columns, time_choice, words, sample
//	values                              column, profile, number, position, time, time_layout, date, clock, zone
//	what to beware of                   notes
//
// Its face is Open and Records, and the Table and Column that these give. They yield floats, instants and
// texts, and know nothing of ObsJSON values. A writer finds in spell.go what reads back the same.
package table

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Options override what Open would work out. obsjson.CSVReadOptions documents each.
type Options struct {
	Time                  []string
	TimeLayout            string
	Zone                  *time.Location
	Lon, Lat, Alt, Place  string
	Property, Unit, Value string
	Wide, AsStationList   bool
	Features, Ignore      []string
	Missing               []string
	Separator, Decimal    rune
	Encoding              string
	HeaderLine, UnitsLine int
	Columns               []string
	Progress              func(done float64)
	Limits                syntax.Limits // with the defaults filled in
}

// SetsRoles reports whether the options say anything about the columns or their cells.
func (o *Options) SetsRoles() bool {
	return o.namedColumns() != nil || o.TimeLayout != "" || o.Zone != nil || o.Wide || len(o.Missing) > 0
}

// placesHeader reports whether the options say where the header is, or that there is none.
func (o *Options) placesHeader() bool {
	return o.HeaderLine > 0 || o.UnitsLine > 0 || len(o.Columns) > 0
}

// Table is a file whose columns have their roles. Its cells stay text until they are asked for.
type Table struct {
	*sheet
	mapping
	options  Options
	facts    facts
	notes    note.Collector
	findings findings
	// Whether some times stay without a zone, and else which zone was applied, if the file states one.
	isZoneless bool
	zoneNote   string

	sourceNames  []string        // of the columns, before they are told apart
	placeholders map[string]bool // those that stand among numbers, once they are needed

	missing           map[string]bool  // the cells that the options declare missing
	missingNumbers    map[float64]bool // the same as numbers, so that -999 also stands for -999.0
	profiles          []*numberProfile // of each column, once it is needed
	usesDecimalCommas func() bool      // findDecimalCommas, worked out once
	steps             int              // the passes over a column so far, for the progress
}

// Open reads a whole table, finds its header, and gives each column a role.
// An error is a *syntax.Fault, unless it comes from the source.
func Open(source io.Reader, options Options) (*Table, error) {
	if options.HeaderLine < 0 || options.UnitsLine < 0 {
		return nil, refusef("lines are counted from 1, so the header and the units cannot be on one below that")
	}
	r := &Table{options: options}
	if err := r.load(source); err != nil {
		return nil, err
	}
	if err := r.assignRoles(); err != nil {
		return nil, err
	}
	if r.Rows() == 0 && !r.looksLikeHeader() {
		return nil, r.headerError(0, "found a line of text with no rows below it, "+
			"expected a table: a header that names the columns, then the rows")
	}
	return r, nil
}

// assignRoles is all that follows once the cells are there.
func (r *Table) assignRoles() error {
	if decimal := r.options.Decimal; decimal != 0 && decimal != '.' && decimal != ',' {
		return refusef("the decimal mark must be a point or a comma, not %q", decimal)
	}
	r.usesDecimalCommas = sync.OnceValue(r.findDecimalCommas)
	r.profiles = make([]*numberProfile, len(r.names))
	r.missing, r.missingNumbers = map[string]bool{}, map[float64]bool{}
	for _, text := range slices.Concat(r.options.Missing, r.facts.missing) {
		r.missing[text] = true
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			r.missingNumbers[f] = true
		}
	}
	if err := r.settleMapping(); err != nil {
		return err
	}
	if columns, limits := r.columnsOf(RoleFeature), r.options.Limits; len(columns) > limits.MaxFeatures {
		return r.atColumn(columns[limits.MaxFeatures], limits.TooManyFeatures(-1))
	}
	return nil
}

// settleMapping maps the columns, once it is clear whether the layout is ours.
func (r *Table) settleMapping() error {
	if r.origin == oursUnlessTimed {
		if err := r.mapColumns(); err != nil || r.hasTime() {
			return err
		}
		r.origin = ours
	}
	return r.mapColumns()
}

// IsLong reports whether each row holds one measurement. Otherwise the table is wide, with a
// column for each property.
func (r *Table) IsLong() bool {
	at := r.marked(jsonResult)
	return r.column(RoleValue) >= 0 || at >= 0 && r.roles[at] == RoleNone
}

// Station returns the place and the position that the preamble gives, where the columns give none. It is
// of no use to a table with several places. A position is a longitude, a latitude and perhaps an altitude.
func (r *Table) Station() (place string, position []float64) {
	named, placed := r.column(RolePlace), r.column(RoleLon)
	if r.marked(jsonLocation) >= 0 || r.facts.place == "" && r.facts.position == nil ||
		named >= 0 && !r.isConstant(named) {
		return "", nil
	}
	if named < 0 {
		place = r.facts.place
	}
	if placed < 0 {
		position = r.facts.position
	}
	return place, position
}

// Remarks returns the lines that are neither names nor rows: those above the rows, and those among or below them.
func (r *Table) Remarks() (preamble, comments []string) {
	texts := func(remarks []remark) (lines []string) {
		for _, remark := range remarks {
			lines = append(lines, string(remark.text))
		}
		return lines
	}
	preamble = texts(r.preamble)
	if r.records == nil && slices.ContainsFunc(r.headers, heading.hasLostSerial) {
		preamble = append(preamble, string(r.remarkAt(r.header.line, r.header.offset).text))
	}
	return preamble, texts(r.comments)
}

// AtHeader places a fault of the table as a whole.
func (r *Table) AtHeader(fault *syntax.Fault) error { return r.atColumn(0, fault) }

// NoResults is the fault of a wide table in which no column was taken for a property.
func (r *Table) NoResults() error {
	advice := note.Phrasef("name one (%s)", note.Value)
	if text, _ := r.changingUnit(); text != "" {
		advice = note.Phrase{Text: text}
	}
	return r.headerError(0, "found no numeric column to take results from among %s; %s", syntax.QuoteAll(r.names),
		advice)
}

// refusef is a fault that has no place in the file, such as one of the options.
func refusef(format string, args ...any) error {
	return syntax.Faultf(syntax.ErrInvalid, -1, format, args...)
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
	data, err := ReadAtMost(source, r.options.Limits)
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
		r.notes.Warnf("the text is not UTF-8, and is read as Windows-1252; if that is wrong, %s", encodingHint())
	}
	head, err := findHead(text, &r.options)
	if err != nil {
		return err
	}
	r.sheet = &sheet{head: head}
	if err := r.readRows(r.options.Limits, func(done float64) { r.progress(done * scanShare) }); err != nil {
		return err
	}
	if err := r.checkPreamble(); err != nil {
		return err
	}
	r.noteLines()
	return nil
}

// noteLines takes the facts of the lines that are no rows, and says what became of those lines.
func (r *Table) noteLines() {
	if r.guesses() {
		var disputed []string
		if r.facts, disputed = r.readFacts(); disputed != nil {
			r.notes.Warnf("the file's remarks give more than one %s, so none is taken", strings.Join(disputed, " and "))
		}
	}
	if r.repeats > 0 {
		r.notes.Notef("the header comes again, and is skipped there (%d in all)", r.repeats)
	}
	if r.short > 0 {
		r.notes.Warnf("rows that end before the last columns are empty there (%d in all)", r.short)
	}
}
