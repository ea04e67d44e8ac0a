package influx

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// WriteOptions say how to write. The zero value, like nil, has the defaults.
type WriteOptions struct {
	// Measurement is that of the rows that lack the feature "measurement". It defaults to the name of the first
	// observation, or else to "observation".
	Measurement string
	// Limits bound the results and the features of each observation, and the bytes of a line.
	Limits obsjson.Limits
}

// Write writes one observation.
func Write(w io.Writer, o *obsjson.Observation, options *WriteOptions) ([]obsjson.Note, error) {
	return NewWriter(w, options).Write(o)
}

// Writer writes observations one after another, with timestamps in nanoseconds. It holds nothing back.
//
// It remembers the type of each field, and the latest points, for InfluxDB refuses a field that changes its type, and
// overwrites a point that comes twice. So use one Writer for all that goes to one database.
type Writer struct {
	out         io.Writer
	measurement string
	limits      syntax.Limits

	types  map[fieldKey]lineprotocol.ValueKind
	ledger ledger
	said   note.Said
}

// NewWriter returns a writer to w.
func NewWriter(w io.Writer, options *WriteOptions) *Writer {
	o := optional.OrZero(options)
	return &Writer{out: w, measurement: o.Measurement, limits: bridge.Resolve(o.Limits),
		types: map[fieldKey]lineprotocol.ValueKind{}, ledger: ledger{capacity: 500_000}}
}

// Write writes one line for the results that share a time, a position, their tags and a unit. The notes tell of
// whatever line protocol cannot carry, each kind once. It is an error if a row has no time that InfluxDB can hold;
// none of the rows is then written.
func (w *Writer) Write(o *obsjson.Observation) ([]obsjson.Note, error) {
	if o == nil {
		return nil, bridge.Invalidf("the observation is nil")
	}
	if err := bridge.CheckSize(int64(o.Len()), len(o.Features()), w.limits); err != nil {
		return nil, err
	}
	w.measurement = cmp.Or(w.measurement, o.Name, "observation")
	r, err := w.newRows(o)
	if err == nil {
		err = r.write()
	}
	if err != nil {
		return nil, err
	}
	return note.List[obsjson.Note](w.said.Unsaid(r.notes)), nil
}

// result is a row that is to be a field.
type result struct {
	key    string
	value  lineprotocol.Value
	repeat uint32
}

func (r *rows) write() error {
	var encoder lineprotocol.Encoder
	var results []result
	for _, group := range r.groups() {
		first := int(group[0])
		tags := r.tagsOf(first)
		series := seriesOf(r.measurements.at(first), tags)
		at, position := r.times.at(first), r.places.at(first).position
		results = results[:0]
		for _, row := range group {
			if key, value, ok := r.fieldOf(int(row)); ok {
				results = append(results, result{key, value, r.repeatOf(int(row), claim{series, at, position, key})})
			}
		}
		slices.SortStableFunc(results, func(a, b result) int { return cmp.Compare(a.repeat, b.repeat) })
		for rest := results; len(rest) > 0; {
			start := len(encoder.Bytes())
			rest = rest[r.encode(&encoder, first, tags, rest):]
			if err := encoder.Err(); err != nil {
				return bridge.Unwritable(first, "%v", err)
			} else if len(encoder.Bytes())-start > r.limits.MaxBytes {
				return (*obsjson.Error)(r.limits.TooLarge())
			}
		}
		if text := encoder.Bytes(); len(text) >= 64<<10 {
			if err := syntax.WriteAll(r.out, text); err != nil {
				return err
			}
			encoder.Reset()
		}
	}
	return syntax.WriteAll(r.out, encoder.Bytes())
}

func (r *rows) repeatOf(row int, c claim) uint32 {
	repeat, isSure := r.ledger.enter(c)
	at := r.notes.At(note.Place{Row: row + 1})
	if repeat > 1 {
		at.Warnf("InfluxDB would take row %d and an earlier one for one point, as they have the same time and tags; "+
			"such rows are kept apart by the tag %q", row+1, tagRepeat)
	}
	if !isSure {
		at.Warnf("row %d goes back to a time too far behind to tell whether InfluxDB would overwrite a point with it; "+
			"to be sure, sort the rows (%s)", row+1, note.Sort)
	}
	return repeat
}

// encode adds the line of the first results, and returns how many those are.
func (r *rows) encode(e *lineprotocol.Encoder, row int, tags []tag, results []result) (count int) {
	repeat := results[0].repeat
	if repeat > 1 {
		tags = sorted(append(slices.Clone(tags), tag{tagRepeat, strconv.FormatUint(uint64(repeat), 10)}))
	}
	var tabbed [][2]int // where the texts are that have tabs
	e.StartLine(r.measurements.at(row))
	for _, t := range tags {
		e.AddTag(t.key, t.text)
	}
	for ; count < len(results) && results[count].repeat == repeat; count++ {
		v := results[count].value
		if e.AddField(results[count].key, v); v.Kind() == lineprotocol.String && bytes.ContainsRune(v.BytesV(), '\t') {
			tabbed = append(tabbed, [2]int{len(e.Bytes()) - len(v.String()), len(e.Bytes())})
		}
	}
	position := r.places.at(row).position
	for i, key := range positionFields[:position.axes] {
		value, _ := lineprotocol.FloatValue(position.numbers[i])
		e.AddField(key, value)
	}
	if r.isTimed {
		e.EndLine(time.Unix(0, r.times.at(row)))
	} else {
		e.EndLine(time.Time{})
	}
	for i := len(tabbed) - 1; i >= 0 && e.Err() == nil; i-- {
		start, end := tabbed[i][0], tabbed[i][1]
		e.SetBuffer(slices.Replace(e.Bytes(), start, end, []byte(bareTabs.Replace(string(e.Bytes()[start:end])))...))
	}
	return count
}

// bareTabs takes back the encoder's escape of a tab, which needs none, and which InfluxDB would not undo.
var bareTabs = strings.NewReplacer(`\\`, `\\`, `\t`, "\t")
