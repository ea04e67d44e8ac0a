package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

// document is what an input holds: an observation, an Ilist or OM-JSON.
type document struct {
	observation *obsjson.Observation
	ilist       *obsjson.Ilist
	om          omjson.Document
	source      string // the name of the input
}

// input is an open file, or standard input.
type input struct {
	*bufio.Reader
	source io.Reader
	name   string
	table  *format // nil for a stream of documents
}

// Stat lets a reader of the whole input learn its size beforehand.
func (in input) Stat() (fs.FileInfo, error) {
	if file, ok := in.source.(*os.File); ok {
		return file.Stat()
	}
	return nil, errors.ErrUnsupported
}

// eachInput opens the inputs in turn, and puts an input's name before its error.
func (j *job) eachInput(use func(input) error) error {
	for _, path := range j.files {
		if err := j.useInput(path, use); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) useInput(path string, use func(input) error) error {
	source, name := j.stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		source, name = file, path
	}
	in := input{Reader: bufio.NewReader(source), source: source, name: name}
	err := j.detect(&in)
	if err == nil {
		err = use(in)
	}
	if err != nil && !errors.Is(err, errReported) {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

// eachDocument reads every document of every input. It reports a cut or malformed one at
// once, as the input may be live, and fails only when it has read the others.
func (j *job) eachDocument(use func(document) error) error {
	var incomplete error
	err := j.eachInput(func(in input) error {
		if in.table != nil {
			o, err := j.readTable(in)
			if err != nil {
				return err
			}
			return use(document{observation: o})
		}
		return j.eachText(in, func(data []byte) error {
			d, err := j.decodeDocument(in, j.formatOf(data), data)
			if err != nil {
				return err
			}
			return use(d)
		}, func(err error) {
			say(j.stderr, "obsjson: %s: %v\n", in.name, err)
			incomplete = errIncomplete
		})
	})
	return cmp.Or(err, incomplete)
}

// noteIfRowless warns of a document that has data, but none where results are expected.
func (j *job) noteIfRowless(d document) {
	if d.om != nil || d.list().Len() > 0 {
		return
	}
	keys := d.list().Features()
	if d.observation != nil {
		keys = append(keys, slices.Sorted(maps.Keys(d.observation.UserData()))...)
		if len(d.observation.Parameters()) > 0 {
			keys = append(keys, "parameter")
		}
	}
	const most = 20
	names := make([]string, min(len(keys), most))
	for i := range names {
		names[i] = fmt.Sprintf("%.80q", keys[i])
	}
	if len(keys) > most {
		names = append(names, fmt.Sprintf("and %d more", len(keys)-most))
	}
	if len(keys) > 0 {
		say(j.stderr, "obsjson: %s: a document gives no rows, as it has no results; it holds data under %s\n",
			d.source, strings.Join(names, ", "))
	}
}

// faultList is the faults of one document, returned together so that the stream places each.
type faultList []error

func (l faultList) Error() string   { return errors.Join(l...).Error() }
func (l faultList) Unwrap() []error { return l }

// eachText cuts a stream into documents. It reports the fault of one that is cut or
// malformed, and each fault of a faultList from use, and goes on.
func (j *job) eachText(in input, use func([]byte) error, report func(error)) error {
	stream := obsjson.NewDecoder(flushingReader{in, j.out}, &j.decode)
	var reported error
	for count := 0; ; count++ {
		var faults faultList
		switch err := stream.DecodeFunc(use); {
		case err == nil:
		case errors.As(err, &faults):
			for _, fault := range faults {
				report(fault)
			}
		case errors.Is(err, reported): // the same again: the stream cannot go on
			return nil
		case errors.Is(err, obsjson.ErrSyntax):
			report(err)
			reported = err
		case !errors.Is(err, io.EOF):
			return err
		case count == 0:
			return errors.New("the input holds no document")
		default:
			return nil
		}
	}
}

// flushingReader keeps a live pipeline moving, without a write for every document of a file.
type flushingReader struct {
	io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.out.Flush(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

func (j *job) decodeDocument(in input, f *format, data []byte) (document, error) {
	d, notes, err := f.decode(j, data)
	d.source = in.name
	if j.note(notes); err == nil {
		j.noteIfRowless(d)
	}
	return d, err
}

func (j *job) readTable(in input) (*obsjson.Observation, error) {
	options := j.csv
	if isTerminal(j.stderr) {
		options.Progress = func(done float64) { say(j.stderr, "\rreading %s: %3.0f%%", in.name, 100*done) }
	}
	o, notes, err := in.table.readTable(in, &options)
	if options.Progress != nil {
		say(j.stderr, "\r\x1b[K")
	}
	const manyRows = 1 << 20
	if err == nil && o.Len() > manyRows {
		debug.FreeOSMemory() // the text is now garbage, and the output would otherwise come on top of it
	}
	j.note(notes)
	return o, err
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// indexed converts OM-JSON, so that the document is an observation or an Ilist.
func (j *job) indexed(d document) (document, error) {
	if d.om == nil {
		return d, nil
	}
	o, notes, err := omjson.ToObsJSON(d.om, &j.decode.Limits)
	if j.note(notes); err != nil {
		return d, err
	}
	d = document{observation: o, source: d.source}
	j.noteIfRowless(d)
	return d, nil
}

// eachIndexed is eachDocument with OM-JSON converted.
func (j *job) eachIndexed(use func(document) error) error {
	return j.eachDocument(func(d document) error {
		d, err := j.indexed(d)
		if err != nil {
			return err
		}
		return use(d)
	})
}

func (d document) list() *obsjson.Ilist {
	if d.observation != nil {
		return &d.observation.Ilist
	}
	return d.ilist
}

func (j *job) asObservation(d document) *obsjson.Observation {
	if d.observation != nil {
		return d.observation
	}
	o, notes := obsjson.FromIlist(d.ilist)
	j.note(notes)
	return o
}
