package formats

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/records"
	"github.com/obsjson/obsjson/omjson"
	"github.com/obsjson/obsjson/senml"
)

// start is the first object of a JSON input. It is the zero value if there is none, or it is broken or very long.
type start struct {
	text    []byte
	object  syntax.Node
	inArray bool
	// isFollowed waits for more input, and reports whether a second object comes.
	isFollowed func() bool
}

// probe returns the start of the input, which is still to be read afterwards. It waits for no more than that.
func (in *peeker) probe() (s start, _ error) {
	const longestRow = 4 << 20
	limits := syntax.Unlimited()
	limits.MaxBytes = longestRow
	var seen bytes.Buffer
	framer := syntax.NewFramer(io.TeeReader(io.LimitReader(in.Reader, 3*longestRow), &seen), limits, syntax.Documents{
		Is: func([]byte) bool { s.inArray = true; return true }, NestUnder: func(string) bool { return true },
	})
	in.Reader = bufio.NewReader(io.MultiReader(&seen, in.Reader))
	text, err := framer.Next(nil)
	if err != nil && !errors.Is(err, io.EOF) && !errors.As(err, new(*syntax.Fault)) {
		return start{}, err
	}
	if err != nil || text[0] != '{' {
		return start{}, nil
	}
	s.text = bytes.Clone(text)
	s.isFollowed = func() bool {
		next, _ := framer.Next(nil)
		return bytes.HasPrefix(next, []byte("{"))
	}
	if syntax.TypeOf(text) != "observation" { // the usual input needs no closer look
		s.object, _ = new(syntax.Parser).Parse(s.text, syntax.JSON, limits) // the reader reports any fault
	}
	return s, nil
}

func (s start) isFeature() bool {
	return s.object.Get("type").Is("Feature") &&
		(s.object.Member("geometry").Exists() || s.object.Member("properties").Exists())
}

func isGeoJSON(data []byte) bool { return syntax.TypeOf(data) == "FeatureCollection" }

// isRow reports whether the first object is a row, and not a document of some format or one that is faulty.
func (s start) isRow() bool {
	return s.object.Exists() && !s.isDocument() && (s.inArray || isRowOnItsOwn(s.object) || s.isFollowed())
}

// isRowOnItsOwn is false of an object that holds lists, only other objects or a single member. That is more likely
// a service's answer, a table by columns, or a document that lacks its type.
func isRowOnItsOwn(object syntax.Node) (hasPlainValue bool) {
	isOwn := records.IsOwnRow(object)
	for key, value := range object.Members() {
		if isSingle := isOwn && records.IsOneValue(key.Text(), value); !isSingle && holdsArray(value) {
			return false
		}
		hasPlainValue = hasPlainValue || isOwn || value.Kind() != syntax.Object
	}
	return hasPlainValue && object.Len() > 1
}

func holdsArray(n syntax.Node) bool {
	if n.Kind() == syntax.Object {
		for _, value := range n.Members() {
			if holdsArray(value) {
				return true
			}
		}
	}
	return n.Kind() == syntax.Array
}

func (s start) isDocument() bool {
	has := func(keys ...string) bool {
		for key := range s.object.Members() {
			if slices.ContainsFunc(keys, func(known string) bool { return strings.EqualFold(key.Text(), known) }) {
				return true
			}
		}
		return false
	}
	typeName := strings.ToLower(syntax.TypeOf(s.text))
	switch {
	case has("type") && (has("datation") || records.IsOwnRow(s.object) && (!s.inArray || has("location", "property"))):
		return true
	case has("datation", "location", "property") && records.IsOwnRow(s.object) && !has("order"):
		return false // even with features that came from OM-JSON
	case typeName == "observation", typeName == "obs", s.isFeature(), isGeoJSON(s.text), covjson.Detect(s.text):
		return true
	case obsjson.IsIlist(s.text):
		return !s.object.Get("order").IsA(syntax.Int) // which is a row's number
	}
	// The keys of OM-JSON are also ordinary words, such as "member". Its documents nest, or have a result.
	return senml.Detect(s.text) || s.inArray && senml.Detect(slices.Concat([]byte("["), s.text)) ||
		omjson.Detect(s.text) && (has("result", "phenomenonTime", "observedProperty") || !isFlatWithNumber(s.object))
}

func isFlatWithNumber(object syntax.Node) (hasNumber bool) {
	for _, value := range object.Members() {
		if value.Kind() == syntax.Array || value.Kind() == syntax.Object {
			return false
		}
		hasNumber = hasNumber || value.IsNumber()
	}
	return hasNumber
}
