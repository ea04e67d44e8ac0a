package influx

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Read reads a whole input. Nil options are the defaults, and those that describe delimited text do not apply. The
// notes say which column was given which role, and warn of whatever may be wrong.
//
// Timestamps are nanoseconds, unless [obsjson.CSVReadOptions.TimeLayout] is "unix", "unixms" or "unixus".
func Read(r io.Reader, options *obsjson.CSVReadOptions) (*obsjson.Observation, []obsjson.Note, error) {
	return bridge.ReadTable(context.Background(), Source(r), options)
}

// Source is an input of any length for an [obsjson.TableReader]. One that is an [io.ReaderAt] and an [io.Seeker] is
// first looked through for its tags and fields. In any other, those that come late are added as they come.
func Source(r io.Reader) obsjson.TableSource { return obsjson.TableSource(table.HandleOf(source{r})) }

type source struct{ io.Reader }

// reading is how every batch is read. Once it is settled, it may serve many goroutines.
type reading struct {
	options *table.Options
	// again reads the input from its start. It is nil if that cannot be done.
	again func() io.Reader

	mapping *mapping.Mapping
	roles   map[string]mapping.Role // by header
	isGuess bool
	isLong  bool
	mixed   map[string]bool // as in a survey
	isTag   map[string]bool // by header, for the columns that have been seen
	// shared has, by the identity of a point, the fields such as a position that stand on lines of their own.
	shared map[string][]pair
	// tracks has the measurements that have no results, and fixes the line on which each of their points gives its row.
	tracks map[string]bool
	fixes  map[string]int
	notes  note.Collector
}

// OpenTable is that of table.Source.
func (s source) OpenTable(o *table.Options) (table.Pieces, error) {
	r := &reading{options: o}
	section, size, err := table.Section(s.Reader)
	if err != nil {
		return nil, err
	}
	pinned, err := o.Pinned()
	if err != nil {
		return nil, err
	}
	if section != nil {
		r.again = func() io.Reader { return io.NewSectionReader(section, 0, size) }
	}
	lines, err := linesOf(s.Reader, o)
	if err != nil {
		return nil, err
	}
	found, err := r.settle(lines, pinned)
	if err == nil && found.sharesFields(r) && r.again == nil {
		var text []byte
		if text, err = lines.All(); err != nil {
			return nil, err
		}
		r.again = func() io.Reader { return bytes.NewReader(text) }
		if lines, err = linesOf(r.again(), o); err == nil {
			found, err = r.settle(lines, pinned)
		}
	}
	if err == nil && found.sharesFields(r) {
		err = r.gatherShared()
	}
	if err != nil {
		return nil, err
	}
	o.BatchBytes = found.batchBytes()
	return lines.Pieces(nil, r.readBatch), nil
}

func linesOf(input io.Reader, o *table.Options) (*table.Lines, error) {
	lines, err := table.NewLines(input, o)
	if err != nil {
		return nil, err
	}
	decoded, err := lines.FromUTF16("")
	lines = cmp.Or(decoded, lines)
	lines.Cut = lastEntryEnd
	return lines, err
}

// eachPoint goes through the whole input.
func (r *reading) eachPoint(use func(*point) error, remark func(sheet.Remark)) error {
	lines, err := linesOf(r.again(), r.options)
	for err == nil {
		var c *table.Chunk
		var remarks []sheet.Remark
		if c, err = lines.Next(); err == nil {
			remarks, err = eachPoint(c.Text, c.Line, r.options.Limits, use)
		}
		for i := 0; i < len(remarks) && remark != nil; i++ {
			remark(remarks[i])
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// settle finds the columns, and guesses their mapping unless one is pinned.
func (r *reading) settle(lines *table.Lines, pinned *mapping.Mapping) (found *survey, err error) {
	o := r.options
	if r.again != nil {
		found = newSurvey(o, pinned)
		err = r.eachPoint(found.add, found.remark)
	} else {
		err = lines.Sample(false, func(text []byte, _ bool) error {
			found = newSurvey(o, pinned)
			remarks, err := eachPoint(text, 1, o.Limits, found.add)
			for _, remark := range remarks {
				found.remark(remark)
			}
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	r.isGuess, r.isLong, r.mixed, r.notes = pinned == nil, found.isLong(), found.mixed, found.notes()
	s, err := found.sheet(r.isLong)
	if err != nil {
		return nil, err
	}
	if r.mapping = pinned; r.isGuess {
		r.mapping, err = guess.Points(s, o.Options, r.isLong, found.axes())
	}
	if o.MappingUsed != nil {
		*o.MappingUsed = r.mapping.JSON()
	}
	r.roles, r.isTag = map[string]mapping.Role{}, map[string]bool{}
	r.tracks = map[string]bool{}
	for _, k := range found.tracks(r.isLong) {
		r.tracks[k.name] = true
	}
	for _, c := range s.Columns {
		r.isTag[c.Header] = c.IsOuter
	}
	for i := range r.mapping.Columns {
		c := &r.mapping.Columns[i]
		_, isSomewhere := r.isTag[c.Header] // though perhaps not in the first batch
		c.Optional = c.Optional || isSomewhere
		if r.roles[c.Header] = c.Role; c.Role == mapping.Measurement {
			r.isTag[c.Header] = false
		}
	}
	return found, o.WithAdvice(err)
}

// header returns that of a key. Those of a tag and a field that have one key are told apart as in InfluxQL.
func (r *reading) header(key string, isTag bool) string {
	suffixed := key + suffixOf(isTag)
	if wasTag, isKnown := r.isTag[key]; r.roles[suffixed] != "" || isKnown && wasTag != isTag || isReserved(key) {
		return suffixed
	}
	return key
}

func suffixOf(isTag bool) string {
	if isTag {
		return guess.TagSuffix
	}
	return guess.FieldSuffix
}

func isReserved(key string) bool { return key == guess.PointTime || key == guess.PointMeasurement }

// isContext is true of a field that is about the results of its point, and is not one itself.
func isContext(role mapping.Role) bool {
	return role != "" && role != mapping.Measurement && role != mapping.Value && role != mapping.Ignore
}

func (r *reading) readBatch(c *table.Chunk, use func(*table.Table) error) error {
	s, err := r.sheetOf(c)
	if err != nil {
		return err
	}
	m := *r.mapping
	if r.isGuess {
		m = *guess.MorePoints(r.mapping, s)
	}
	// An export may have thousands of fields, of which a batch has a few.
	present := map[string]bool{}
	for _, column := range s.Columns {
		present[column.Header] = true
	}
	m.Columns = slices.DeleteFunc(slices.Clone(m.Columns), func(c mapping.Column) bool {
		return c.Role == mapping.Measurement && c.Sparse && c.Optional && !present[c.Header]
	})
	options := *r.options
	options.MappingUsed, options.Progress = nil, nil
	t, err := table.FromSheet(s, &m, nil, &options, &r.notes)
	if err != nil {
		return options.WithAdvice(err)
	}
	return use(t)
}
