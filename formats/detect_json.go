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
	"github.com/obsjson/obsjson/internal/table/guess/shape"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/records"
	"github.com/obsjson/obsjson/omjson"
	"github.com/obsjson/obsjson/senml"
)

// start is the first object of a JSON input. It is the zero value if there is none, or it is broken or very long.
type start struct {
	text              []byte
	object            syntax.Node
	inArray, isPinned bool
	// isFollowed waits for more input, and reports whether a second object comes.
	isFollowed func() bool
	// pack waits for more items of the array, and returns those so far as one.
	pack func() []byte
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
	s.pack = func() []byte {
		const enough = 64
		items := [][]byte{s.text}
		for len(items) < enough {
			next, err := framer.NextInArray()
			if err != nil || next == nil {
				break
			}
			items = append(items, bytes.Clone(next))
		}
		return slices.Concat([]byte("["), bytes.Join(items, []byte(",")), []byte("]"))
	}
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
	return s.object.Exists() && !s.isDocument() && (s.inArray || s.isPinned || isRowOnItsOwn(s.object) ||
		holdsRecords(s.object) || s.isFollowed())
}

// holdsRecords reports whether a value that is no document of another format has the rows of a table. Without times,
// it must not be one that could be an Ilist, or ObsJSON that lacks its type.
func holdsRecords(n syntax.Node) bool {
	var finder shape.Finder
	finder.Add(records.Item{Node: n})
	found := finder.Best(nil)
	isOurs := n.Kind() == syntax.Array || n.Member("result").Exists() && found.Path != "/result" &&
		!strings.HasPrefix(found.Path, "/result/")
	return found.HasMeasurement && found.Shape != mapping.ObsJSON && !n.Get("datation").Exists() &&
		(found.HasTime && (found.Path != "" || found.Shape != "" || !isOurs || n.Kind() == syntax.Array) || !isOurs &&
			(found.Path != "" || found.Shape != ""))
}

// isTable is for one document of a stream that no other format claims.
func isTable(data []byte, isPinned bool) bool {
	if syntax.Detect(data) != syntax.JSON || strings.HasPrefix(strings.ToLower(syntax.TypeOf(data)), "obs") {
		return false
	}
	root, err := new(syntax.Parser).Parse(data, syntax.JSON, syntax.Unlimited())
	return err == nil && (root.Kind() == syntax.Array || root.Kind() == syntax.Object &&
		!(start{text: data, object: root}).isDocument()) && (isPinned || holdsRecords(root))
}

// isRowOnItsOwn is false of an object that holds lists, only other objects or a single member. That is more likely
// a service's answer, a table by columns, or a document that lacks its type.
func isRowOnItsOwn(object syntax.Node) (hasPlainValue bool) {
	isOwn := shape.IsOwnRow(object)
	for key, value := range object.Members() {
		if isSingle := isOwn && shape.IsOneValue(key.Text(), value); !isSingle && holdsArray(value) {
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
	case has("type") && (has("datation") || shape.IsOwnRow(s.object) && (!s.inArray || has("location", "property"))):
		return true
	case has("datation", "location", "property") && shape.IsOwnRow(s.object) && !has("order"):
		return false // even with features that came from OM-JSON
	// NTV, which is refused by name.
	case s.object.Len() == 1 && bytes.HasSuffix(s.object.First().Bytes(), []byte(":tab")):
		return true
	case typeName == "observation", typeName == "obs", s.isFeature(), isGeoJSON(s.text), covjson.Detect(s.text):
		return true
	case obsjson.IsIlist(s.text) && !s.object.Member("order").Exists():
		return !holdsRecords(s.object)
	case obsjson.IsIlist(s.text):
		return s.object.Get("order").IsA(syntax.Array) || s.object.Get("order").IsA(syntax.String) &&
			!holdsRecords(s.object)
	}
	// The keys of OM-JSON are also ordinary words, such as "member". Its documents nest, or have a result.
	return !s.inArray && senml.Detect(s.text) || s.inArray && couldBeSenML(s.object) && senml.Detect(s.pack()) ||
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

func couldBeSenML(first syntax.Node) bool {
	for key := range first.Members() {
		if key.Is("n") || len(key.Bytes()) <= len("bver") && bytes.HasPrefix(key.Bytes(), []byte("b")) {
			return true
		}
	}
	return false
}
