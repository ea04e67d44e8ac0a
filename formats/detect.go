package formats

import (
	"bufio"
	"cmp"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/obsjson/obsjson/influx"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file tells the formats apart. The input as a whole is looked at first, in this order:
//
//  1. the name in the options, which only has to fit the input's first byte;
//  2. an added format, by the first bytes or else by the extension;
//  3. a format that is not read, by its first bytes, so as to refuse it by name;
//  4. line protocol, by the extension, or else by its first points;
//  5. delimited text, by the extension, or else as whatever starts as neither JSON nor CBOR;
//  6. a table in JSON, by its first object (detect_json.go).
//
// Anything else is a stream of documents, and each of those is looked at on its own. It too may be a table.

// peeker is an input whose start can be looked at and still be read.
type peeker struct{ *bufio.Reader }

// detect returns the format that takes the whole input, or nil for a stream of documents.
func (r *Reader) detect(in *peeker) (*format, error) {
	if _, err := in.Peek(1); isEnd(err) {
		return nil, bridge.Invalidf("the input is empty")
	} else if err != nil {
		return nil, err
	}
	if f, err := r.detectByStart(in, in.Buffered()); f != nil || err != nil {
		return f, err
	}
	first, _ := in.Peek(1)
	if first[0] >= utf8.RuneSelf { // one byte of ASCII settles it, and a live stream may have sent no more
		first, _ = in.Peek(2)
	}
	isBinary, candidates := syntax.Detect(first) == syntax.CBOR, formatList(builtIn)
	switch named := r.format; {
	case named == nil && r.isDelimited(in, isBinary): // which would wait for more of the input anyway
		f, err := r.detectByStart(in, in.Size())
		return cmp.Or(f, candidates.first(func(f *format) bool { return f.syntax == delimited })), err
	case named == nil:
	case named.syntax != delimited && (named.syntax == cborBytes) != isBinary:
		return nil, bridge.Invalidf("the input does not start as %s does", named.Name)
	case named.decode == nil || named.syntax == jsonLines:
		return named, nil
	case named.readTable == nil:
		return nil, nil
	default:
		candidates = formatList{named}
	}
	if isBinary {
		return nil, nil
	}
	s, err := in.probe()
	s.isPinned = r.isPinned()
	return candidates.first(func(f *format) bool { return f.startsAs != nil && f.startsAs(s) }), err
}

// detectByStart takes steps 2 to 4, by so many bytes. It may return nil.
func (r *Reader) detectByStart(in *peeker, size int) (*format, error) {
	start, err := in.Peek(size)
	if err != nil && !isEnd(err) {
		return nil, err
	}
	if added := r.detectAdded(start); added != nil {
		return added, nil
	}
	if foreign := foreignOfStart(start); foreign != nil {
		return nil, bridge.Invalidf("the input is %s", foreign.refusal("read"))
	}
	named := cmp.Or(r.format, formatList(builtIn).ofPath(r.options.Name))
	if named == nil && influx.Detect(start) || named != nil && named.syntax == lineProtocol {
		return formatList(builtIn).first(func(f *format) bool { return f.syntax == lineProtocol }), nil
	}
	return nil, nil
}

// isPinned reports whether the options say where a table has its rows.
func (r *Reader) isPinned() bool {
	return r.options.Table.Mapping != nil || r.options.Table.Records != ""
}

func (r *Reader) detectAdded(start []byte) *format {
	f := r.format
	if f == nil {
		f = cmp.Or(r.formats.first(func(f *format) bool {
			return f.isAddedInput() && f.Detect != nil && f.Detect(start)
		}), r.formats.ofPath(r.options.Name))
	}
	if f == nil || !f.isAddedInput() {
		return nil
	}
	return f
}

func (r *Reader) isDelimited(in *peeker, isBinary bool) bool {
	if named := formatList(builtIn).ofPath(r.options.Name); named != nil {
		return named.syntax == delimited
	}
	// In a named encoding, a table may start with any byte.
	return isBinary && r.options.Table.Encoding != "" || !isBinary && !startsAsJSON(in.Reader)
}

// detectDocument returns the format of one document of a stream.
func detectDocument(data []byte, isPinned bool) *format {
	if f := formatList(builtIn).first(func(f *format) bool { return f.detect != nil && f.detect(data) }); f != nil {
		return f
	}
	if syntax.Detect(data) == syntax.CBOR {
		return formatList(builtIn).first(func(f *format) bool { return f.syntax == cborBytes })
	}
	if isTable(data, isPinned) {
		return formatList(builtIn).first(func(f *format) bool { return f.syntax == jsonLines })
	}
	return builtIn[0]
}

// startsAsJSON looks past white space, byte-order marks and the zero bytes of UTF-16.
// A comment before JSON counts, so that the error names it.
func startsAsJSON(r *bufio.Reader) bool {
	for n := 1; ; n++ {
		start, err := r.Peek(n)
		if err != nil {
			return true
		}
		if c := start[n-1]; strings.IndexByte(" \t\r\n\x00\x1e\xef\xbb\xbf\xfe\xff", c) < 0 {
			return c == '{' || (c == '[' || c == '/') && !startsAsPreamble(r, n)
		}
	}
}

// preambleStart matches a section's title, such as "[Station]"; comments with something other than JSON after
// them; and a comment that is too long to see the end of.
const preambleStart = `^(?:\[[A-Z][a-z][\w ]*\][,;\t ]*[\r\n]` +
	`|(?://.*\n|/\*(?:[^*]|\*+[^*/])*\*+/|\s)+[^{\[/\s]` + `|/\*(?:[^*]|\*+[^*/])*$)`

// startsAsPreamble looks closer at an input whose nth byte could start JSON. It waits for more only if the next
// byte could not, since the input may be live.
func startsAsPreamble(r *bufio.Reader, n int) bool {
	if start, err := r.Peek(n + 1); err != nil || start[n-1] == '[' && !unicode.IsUpper(rune(start[n])) {
		return false
	}
	start, _ := r.Peek(r.Size())
	return regexp.MustCompile(preambleStart).Match(start[n-1:])
}
