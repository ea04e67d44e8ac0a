package obsjson

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// CSVReadOptions override what [ReadCSV] would work out by itself. A column is named by its
// header, in any letter case and punctuation. docs/csv.md has the rules in full.
type CSVReadOptions struct {
	// Time names one column; or a date and a time of day; or year, month, day and, as far
	// as there are any, hour, minute and second.
	Time []string
	// TimeLayout is "dmy", "mdy" or "ymd" for the order of a date, "unix" or "unixms" for
	// seconds or milliseconds since 1970, or a layout for [time.Parse].
	TimeLayout string
	// Zone is that of times that state none. Without it they stay without a zone.
	Zone *time.Location

	// The columns of the location.
	Lon, Lat, Alt, Place string
	// The columns of a long table, which has one measurement in each row.
	Property, Unit, Value string
	// Wide reads one property from each numeric column, even if one has a name such as "value".
	Wide bool
	// Features names columns to keep as variable features, and Ignore columns to drop.
	Features, Ignore []string

	// Missing lists cells that stand for no value, besides the empty one, NA and NaN.
	Missing []string
	// Separator is the ASCII character between cells, and Decimal is '.' or ','.
	Separator, Decimal rune
	// Encoding is "utf-8", "utf-16le", "utf-16be" or a code page such as "windows-1251".
	Encoding string

	// Progress, if set, is called now and then with the share of the work done, up to 1.
	Progress func(done float64)
	Limits   Limits
}

// ReadCSV reads a table of measurements, long or wide. It works out the encoding, the
// separator, the header and the role of each column, and refuses what is ambiguous with an
// [*Error] that names the option that settles it. It drops no row, and no column unless asked.
//
// The notes are for people: the first gives the mapping, and the others are warnings.
func ReadCSV(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	reader := csvReader{options: optional.OrZero(options)}
	reader.limits = reader.options.Limits.resolved()
	if decimal := reader.options.Decimal; decimal != 0 && decimal != '.' && decimal != ',' {
		return nil, nil, invalidf("the decimal mark must be a point or a comma, not %q", decimal)
	}
	if err := reader.load(r); err != nil {
		return nil, nil, err
	}
	if err := reader.mapColumns(); err != nil {
		return nil, nil, err
	}
	l, err := reader.build()
	if err != nil {
		return nil, nil, err
	}
	reader.progress(1)
	return &Observation{Ilist: *l}, append([]string{reader.describe()}, reader.notes...), nil
}

type csvReader struct {
	*csvTable
	csvMapping
	options CSVReadOptions
	limits  syntax.Limits
	notes   []string

	missing           map[string]bool
	missingNumbers    map[float64]bool
	profiles          []*numberProfile
	usesDecimalCommas func() bool // findDecimalCommas, worked out once
	sawZoneless       bool
	steps             int
}

func (r *csvReader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *csvReader) progress(done float64) {
	if r.options.Progress != nil {
		r.options.Progress(done)
	}
}

// scanShare is roughly the share of the work that cutting the file into cells takes.
const scanShare = 0.3

// step reports one more pass over a column, of which there are at most two for each.
func (r *csvReader) step() {
	r.steps++
	r.progress(min(0.99, scanShare+(1-scanShare)*float64(r.steps)/float64(2*len(r.names))))
}

func (r *csvReader) load(source io.Reader) error {
	data, err := readAtMost(source, r.limits)
	if err != nil {
		return err
	}
	text, guessed, err := toUTF8(data, r.options.Encoding)
	if err != nil {
		return err
	}
	if len(text) > math.MaxInt32-1 {
		return (*Error)(r.limits.TooLarge())
	}
	if guessed {
		r.notef("the text is not UTF-8, and is read as Windows-1252; if that is wrong, %s", encodingHint)
	}
	if r.csvTable, err = findHeader(text, &r.options, r.limits); err != nil {
		return err
	}
	if r.skipped > 0 {
		r.notef("the header is on line %d; the text above it is not kept", r.header.line)
	}
	if err := r.readRows(r.limits, func(done float64) { r.progress(done * scanShare) }); err != nil {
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

func (r *csvReader) build() (*Ilist, error) {
	if r.rows() == 0 && !r.looksLikeHeader() {
		return nil, r.headerError(0, "found a line of text with no rows below it, expected a table: a header that names the columns, then the rows")
	}
	r.sortLeftovers()
	if columns := r.columnsOf(csvFeature); len(columns) > r.limits.MaxFeatures {
		return nil, r.header.fault(columns[r.limits.MaxFeatures], r.limits.TooManyFeatures(r.header.offset))
	}
	features, err := r.lineFeatures()
	if err != nil {
		return nil, err
	}
	switch {
	case r.rows() == 0:
		r.notef("the table has no rows")
	case findFeature(features, KeyDatation) < 0:
		r.notef("no column was taken for the time; to name one, use %s", csvRoles[csvTime].option)
	case r.sawZoneless:
		r.notef("times without a zone stay so, and count as UTC; to give one, use CSVReadOptions.Zone, --zone")
	}
	var l *Ilist
	if r.isLong() {
		l, err = r.long(features)
	} else {
		l, err = r.wide(features)
	}
	if err != nil {
		return nil, err
	}
	if len(l.fixed) > r.limits.MaxFeatures {
		return nil, r.header.fault(0, r.limits.TooManyFeatures(r.header.offset))
	}
	l.fixed = inDefaultOrder(l.fixed)
	for i := 1; i < len(l.fixed); i++ {
		if l.fixed[i].name == l.fixed[i-1].name {
			return nil, r.headerError(0, "two columns give the feature %s", syntax.Quote(l.fixed[i].name))
		}
	}
	return l, nil
}

// looksLikeHeader tells a table that has no rows from a line of other text: some column is
// the time, a position or the value, and none holds an assignment or a sentence.
func (r *csvReader) looksLikeHeader() bool {
	const mostWords = 5
	for _, h := range r.headers {
		if h.mark == "" && (strings.Contains(h.title, "=") || len(strings.Fields(h.title)) > mostWords) {
			return false
		}
	}
	return len(r.time) > 0 || r.column(csvLon) >= 0 || r.isLong() || r.column(csvPlace) >= 0 && len(r.headers) > 1 ||
		slices.ContainsFunc(r.headers, func(h csvHeader) bool { return h.mark != "" })
}

// sortLeftovers makes each column without a role a property or a feature.
func (r *csvReader) sortLeftovers() {
	isWide := !r.isLong()
	for i, h := range r.headers {
		if r.roles[i] != csvNone {
			continue
		}
		r.roles[i] = csvFeature
		isLabel := h.role >= csvYear || namesIdentifier(h.title) || i >= len(r.header.cells) || len(r.bytes(r.header.cells[i])) == 0
		switch {
		case h.mark == markJSON && h.name == keyResult:
			r.roles[i] = csvValue
		case !isWide:
		case h.mark == markSparse || h.mark == markProperty,
			h.mark == "" && !isLabel && r.profile(i).mostlyNumbers() && !r.profile(i).identifier:
			r.roles[i] = csvMeasured
		}
	}
}

// lineFeatures returns the features that have one value on each line, but a long table's property.
func (r *csvReader) lineFeatures() (features []feature, err error) {
	if len(r.time) > 0 {
		times, err := r.datations()
		if err != nil {
			return nil, err
		}
		features = append(features, perRowFeature(KeyDatation, times))
	}
	if r.column(csvLon) >= 0 || r.column(csvPlace) >= 0 {
		locations, err := r.locations()
		if err != nil {
			return nil, err
		}
		features = append(features, locations)
	}
	for _, i := range r.columnsOf(csvFeature) {
		f, err := r.leftover(i)
		if err != nil {
			return nil, err
		}
		features = append(features, f)
	}
	return features, nil
}

func (r *csvReader) long(features []feature) (*Ilist, error) {
	at := r.column(csvValue)
	var results column
	var err error
	if r.headers[at].mark == markJSON || r.profile(at).resembling == 0 {
		var f feature
		f, err = r.cells(at, keyResult)
		results = f.values.take(f.allKeys(r.rows()))
	} else {
		results, err = r.numbers(at)
	}
	if err != nil {
		return nil, err
	}
	h := r.headers[at]
	isOwnName := h.role != csvValue && h.mark == "" || h.unit != ""
	if r.column(csvProperty) >= 0 || r.column(csvUnit) >= 0 || isOwnName && r.marked(KeyProperty) < 0 {
		properties, err := r.properties(h)
		if err != nil {
			return nil, err
		}
		features = append(features, properties)
	}
	return new(Ilist).with(features, results), nil
}

func (r *csvReader) wide(features []feature) (*Ilist, error) {
	measured := r.columnsOf(csvMeasured)
	if len(measured) == 0 && r.column(csvLon) >= 0 && len(r.time) == 0 {
		return r.placesOnly(features), nil
	}
	if len(measured) == 0 && r.rows() > 0 {
		return nil, r.headerError(0, "found no numeric column to take results from among %s; name one (%s)", quoteAll(r.names), csvRoles[csvValue].option)
	}
	count, fits := r.countResults(measured)
	if !fits {
		return nil, (*Error)(r.limits.TooManyResults(-1))
	}
	if r.rows() == 0 {
		return new(Ilist), nil
	}
	properties := feature{name: KeyProperty, stride: 1}
	columns := make([]column, len(measured))
	for i, at := range measured {
		property, values, err := r.measurements(at)
		if err != nil {
			return nil, err
		}
		columns[i] = values
		properties.values.add(property)
	}
	var results column
	var lines, propertyKeys []uint32 // of each result, in a table with sparse columns
	isSparse := slices.ContainsFunc(measured, r.isSparse)
	for row := range r.rows() {
		for i, at := range measured {
			if isSparse {
				if r.isAbsent(row, at) {
					continue
				}
				lines, propertyKeys = push(lines, uint32(row)), push(propertyKeys, uint32(i))
			}
			results.addOf(columns[i].at(row), count)
		}
	}
	if !isSparse {
		for i := range features {
			features[i].stride = len(measured)
		}
		return new(Ilist).with(append(features, properties), results), nil
	}
	for i := range features {
		features[i] = features[i].take(lines)
	}
	features = append(features, keyedFeature(KeyProperty, properties.values, propertyKeys))
	for i := range features {
		features[i] = features[i].withoutUnused(count)
	}
	return new(Ilist).with(features, results), nil
}

// isSparse reports whether an empty cell of a wide table's column stands for no row.
func (r *csvReader) isSparse(column int) bool { return r.headers[column].mark != "" }

func (r *csvReader) isAbsent(row, column int) bool {
	return r.isSparse(column) && len(r.cell(row, column)) == 0
}

// countResults reports false if a wide table has more than the limit.
func (r *csvReader) countResults(measured []int) (count int, fits bool) {
	for _, at := range measured {
		present := r.rows()
		for row := 0; row < r.rows() && r.isSparse(at); row++ {
			if r.isAbsent(row, at) {
				present--
			}
		}
		if present > r.limits.MaxResults-count {
			return 0, false
		}
		count += present
	}
	return count, true
}

// placesOnly reads a list of stations as features without results, coupled line by line.
func (r *csvReader) placesOnly(features []feature) *Ilist {
	r.notef("the table lists places but no measurement, so the observation has features and no rows")
	for i := range features {
		if f := &features[i]; f.len() > 1 {
			*f = feature{name: f.name, values: f.values.take(f.allKeys(r.rows())), stride: 1}
		}
	}
	return new(Ilist).with(features, column{})
}
