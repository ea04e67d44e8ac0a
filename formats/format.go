package formats

import (
	"io"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/influx"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/omjson"
	"github.com/obsjson/obsjson/senml"
)

// Format describes a format. One that is put in [ReadOptions.Formats] or [WriteOptions.Formats] comes before those of
// this package, so it can also take the place of one.
//
// The functions are nil in this package's own formats. An added one sets those that it has.
type Format struct {
	// Name is what the options call it, such as "cbor-packed".
	Name string
	// Extensions are the ends of its files' names, in lower case, such as ".om.json".
	Extensions []string
	// IsTable means that [ReadOptions.Table] gives its columns their roles.
	IsTable bool

	// Detect reports whether an input is in the format. It gets up to 4,096 bytes of the start, once out of gzip, and
	// fewer of a live stream that has sent no more. Failing that, the format is known by its extensions.
	Detect func(start []byte) bool
	// NewSource starts to read an input. That is the caller's own reader if it can seek and is not in gzip, so a
	// format can look for [io.ReaderAt] in it.
	NewSource func(r io.Reader, options *ReadOptions) (Source, error)
	// NewTableSource serves in the place of NewSource, for a table that an [obsjson.TableReader] reads.
	NewTableSource func(r io.Reader) obsjson.TableSource
	// NewSink starts to write an output.
	NewSink func(w io.Writer, options *WriteOptions) (Sink, error)
}

// Source is the reader of an added [Format]. If it is also an [io.Closer], [Reader.Close] closes it.
type Source interface {
	// Read returns the next document or batch of rows, or [io.EOF] at the end. It is not called again after an error.
	Read() (*obsjson.Observation, []obsjson.Note, error)
}

// Sink is the writer of an added [Format].
type Sink interface {
	// Write takes the next document or batch of rows.
	Write(*obsjson.Observation) ([]obsjson.Note, error)
	// Close writes whatever is still due, such as a footer. It does not close the output.
	Close() ([]obsjson.Note, error)
}

// format is all that this package knows of a format.
type format struct {
	Format
	readAlso  string // the extension of a variant that is read but not written
	profileOf string // the format that it is read as, if it has no reader of its own
	syntax    syntaxKind
	isObsJSON bool // it has an index, and may have the information

	// A table takes its whole input. One in JSON is known by how the input starts.
	readTable tableReader                         // nil if its batches are joined
	batches   func(io.Reader) obsjson.TableSource // nil if it is only read whole
	startsAs  func(start) bool
	// Any other input is a stream of documents, each of which is ObsJSON unless some format detects it.
	decode   func([]byte, *ReadOptions) (Document, []obsjson.Note, error)
	detect   func([]byte) bool
	validate func([]byte, *obsjson.DecodeOptions) []*obsjson.Error // if it finds more than decode does

	// A format either writes each document on its own, or has a sink for them all.
	write writeFunc
	sink  func(*Writer) Sink
}

type syntaxKind uint8

const (
	otherSyntax syntaxKind = iota // that of an added format
	jsonText                      // it may be indented
	jsonLines                     // one value on each line
	cborBytes
	delimited
	lineProtocol
)

// builtIn starts with the default, for input and for output.
var builtIn = []*format{
	{Format: Format{Name: "json", Extensions: []string{".json", ".jsonl", ".ndjson"}}, syntax: jsonText,
		isObsJSON: true, decode: decodeObsJSON, validate: obsjson.Validate, write: encodeAs(obsjson.JSON)},
	{Format: Format{Name: "python-json"}, profileOf: "json", syntax: jsonText,
		isObsJSON: true, write: encodeAs(obsjson.PythonJSON)},
	{Format: Format{Name: "cbor", Extensions: []string{".cbor"}}, syntax: cborBytes,
		isObsJSON: true, decode: decodeObsJSON, validate: obsjson.Validate, write: encodeAs(obsjson.CBOR)},
	{Format: Format{Name: "cbor-compact"}, profileOf: "cbor", syntax: cborBytes,
		isObsJSON: true, write: encodeAs(obsjson.CBORCompact)},
	{Format: Format{Name: "cbor-tiny"}, profileOf: "cbor", syntax: cborBytes,
		isObsJSON: true, write: encodeAs(obsjson.CBORTiny)},
	{Format: Format{Name: "cbor-packed"}, profileOf: "cbor", syntax: cborBytes,
		isObsJSON: true, write: encodeAs(obsjson.CBORPacked)},
	{Format: Format{Name: "csv", Extensions: []string{".csv"}, IsTable: true}, readAlso: ".tsv", syntax: delimited,
		readTable: obsjson.ReadCSV, batches: obsjson.CSVSource, sink: newCSVSink},
	{Format: Format{Name: "json-rows", IsTable: true}, syntax: jsonLines,
		readTable: obsjson.ReadJSONRows, batches: obsjson.JSONRowsSource, startsAs: start.isRow,
		decode: decodeTable(obsjson.ReadJSONRows),
		write:  writeRows},
	{Format: Format{Name: "geojson", Extensions: []string{".geojson"}, IsTable: true}, syntax: jsonText,
		readTable: obsjson.ReadGeoJSON, startsAs: start.isFeature, decode: decodeTable(obsjson.ReadGeoJSON),
		detect: isGeoJSON,
		write:  ofObservation(writeGeoJSON)},
	{Format: Format{Name: "geojson-rows", IsTable: true}, profileOf: "geojson", syntax: jsonText,
		sink: newGeoJSONRowsSink},
	{Format: Format{Name: "influx", Extensions: []string{".lp"}, IsTable: true}, syntax: lineProtocol,
		batches: influx.Source, sink: newInfluxSink},
	{Format: Format{Name: "senml", Extensions: []string{".senml"}}, syntax: jsonText,
		decode: decodeSenML, detect: senml.Detect, write: ofObservation(writeSenML)},
	{Format: Format{Name: "senml-cbor", Extensions: []string{".senmlc"}}, syntax: cborBytes,
		decode: decodeSenML, write: ofObservation(writeSenML)},
	{Format: Format{Name: "covjson", Extensions: []string{".covjson"}}, syntax: jsonText,
		decode: decodeCovJSON, detect: covjson.Detect, write: ofObservation(writeCovJSON)},
	{Format: Format{Name: "om-json", Extensions: []string{".om.json"}}, syntax: jsonText,
		decode: decodeOM, detect: omjson.Detect, validate: omjson.Validate, write: writeOM},
}

// All returns this package's own formats. Each is read and written.
func All() []Format {
	all := make([]Format, len(builtIn))
	for i, f := range builtIn {
		all[i] = f.description()
	}
	return all
}

// description is a copy that the caller may change.
func (f *format) description() Format {
	described := f.Format
	described.Extensions = slices.Clone(f.Extensions)
	return described
}

// ForPath returns the format in which to write a file, going by its extension before any ".gz". For an extension that
// it does not know, it returns one with no name. It is an error if the extension is that of a format which is not
// written, such as ".xlsx".
func ForPath(path string, added ...Format) (Format, error) {
	named := withAdded(added).ofPath(path)
	if foreign := foreignOfPath(path); foreign != nil && (named == nil || named.syntax != otherSyntax) {
		return Format{}, bridge.Invalidf("%s would be %s", path, foreign.refusal("write"))
	}
	if named == nil {
		return Format{}, nil
	}
	return named.description(), nil
}

// formatList is the formats of one reader or writer, of which the earlier come first.
type formatList []*format

func withAdded(added []Format) (list formatList) {
	for _, f := range added {
		list = append(list, &format{Format: f, batches: f.NewTableSource})
	}
	return append(list, builtIn...)
}

// first returns the first format that passes a test, or nil.
func (l formatList) first(test func(*format) bool) *format {
	if at := slices.IndexFunc(l, test); at >= 0 {
		return l[at]
	}
	return nil
}

// named returns the first format of a name that can do a job.
func (l formatList) named(name string, can func(*format) bool) (*format, error) {
	var names []string
	for _, f := range l {
		if can(f) && f.Name == name {
			return f, nil
		} else if can(f) {
			names = append(names, f.Name)
		}
	}
	return nil, bridge.Invalidf("found the format %s, expected one of %s", syntax.Quote(name),
		strings.Join(names, ", "))
}

func (f *format) isAddedInput() bool { return f.NewSource != nil || f.NewTableSource != nil }
func (f *format) isRead() bool       { return f.syntax != otherSyntax || f.isAddedInput() }
func (f *format) isWritten() bool    { return f.syntax != otherSyntax || f.NewSink != nil }

// ofPath returns the format that a file's name gives, or nil. The longest extension counts.
func (l formatList) ofPath(path string) (named *format) {
	path, _ = withoutGzipExtension(path)
	longest := 0
	for _, f := range l {
		for _, extension := range append([]string{f.readAlso}, f.Extensions...) {
			if len(extension) > longest && strings.HasSuffix(path, extension) {
				named, longest = f, len(extension)
			}
		}
	}
	return named
}

// plainNotes gives a level to the notes of a function that has no warnings.
func plainNotes(texts []string) []obsjson.Note {
	var notes note.Collector
	for _, text := range texts {
		notes.Notef("%s", text)
	}
	return note.List[obsjson.Note](&notes)
}
