// Package records is the source for JSON (docs/json-rows.md). It goes down a mapping's path to the rows, each of which
// inherits the members of the objects on the way. It knows the meaning of no key.
package records

import (
	"bytes"
	"strconv"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Item is an outermost value, an item of an outermost list, or a GeoJSON feature.
type Item struct {
	Node syntax.Node
	// IsInList is false of a whole document, which may be an envelope.
	IsInList bool
	// IsFeature means that the path starts at the feature's properties. Geometry is its point or polygon in JSON, or
	// nil.
	IsFeature bool
	Geometry  []byte
}

// Properties is where a path starts in a GeoJSON feature.
const Properties = "/properties"

// Records gathers the rows of a table.
type Records struct {
	how    *mapping.Records
	tokens []string
	// wants reports whether the rows are to inherit a member of an envelope.
	wants func(header string) bool

	rowsBefore           int
	hasEarlier, hasLater bool

	rows          *sheet.Builder
	outer         []inherited     // from the objects that are open
	opened        map[string]bool // the headers under which an object was taken apart
	name, scratch []byte

	envelope       []byte // the members of the document at hand, as JSON
	isUnwanted     bool   // one of those is in no row
	envelopes      []string
	hasFound       bool
	shortList      string // the quoted key of one among the columns
	rowless, first int    // how many objects in lists gave no row, and the offset of the first
}

// New starts a table.
func New(how *mapping.Records, wants func(header string) bool, limits syntax.Limits) *Records {
	return &Records{how: how, tokens: how.Tokens(), wants: wants, rows: sheet.NewBuilder(limits, true),
		opened: map[string]bool{}}
}

// StartBatch says that the rows are some of a table's, and are numbered from a line on.
func (t *Records) StartBatch(line int, hasEarlier, hasLater bool) {
	t.rowsBefore, t.hasEarlier, t.hasLater, t.hasFound = line-1, hasEarlier, hasLater, true
}

// Add adds the rows of an item. It keeps no node.
func (t *Records) Add(item Item) (err error) {
	t.outer, t.envelope, t.isUnwanted = t.outer[:0], t.envelope[:0], false
	at, rows := place{isEnvelope: !item.IsInList}, t.rows.Rows()
	if item.IsFeature {
		err = t.addFeature(item, at)
	} else {
		err = t.walk(item.Node, at)
	}
	if len(t.envelope) > 0 && (t.isUnwanted || len(t.envelopes) == 0 || rows == t.rows.Rows()) {
		t.envelopes = append(t.envelopes, "{"+string(t.envelope[1:])+"}")
	}
	if rows == t.rows.Rows() && !item.IsInList && t.rowless == 0 && !t.hasFound {
		t.first = item.Node.Offset()
	}
	return err
}

// addFeature gives the rows a column for each member that stands beside the properties, such as "feature.id".
func (t *Records) addFeature(item Item, at place) error {
	const prefix = "feature."
	for key, value := range item.Node.Members() {
		if !key.Is("type") && !key.Is("geometry") && !key.Is("properties") && !key.Is("bbox") && !key.Is("crs") {
			t.inherit(append(t.name[:0], prefix...), key, value, '.', at.isEnvelope && len(t.tokens) > 1)
		}
	}
	if item.Geometry != nil {
		offset := item.Node.Member("geometry").Offset()
		t.outer = append(t.outer, inherited{header: prefix + "geometry", key: offset, isGeometry: true,
			value: t.rows.Store(sheet.Container, item.Geometry, offset)})
	}
	if at.pointer = Properties; len(t.tokens) > 0 {
		at.depth = 1
	}
	if properties := item.Node.Get("properties"); properties.IsA(syntax.Object) || len(t.tokens) > 1 {
		return t.walk(properties, at)
	}
	t.hasFound = true
	return t.addRow(item.Node)
}

// place is how far a walk has come.
type place struct {
	depth      int    // the tokens that it has passed
	pointer    string // those that were keys
	isEnvelope bool   // it has entered no list
	owner      syntax.Node
}

func (t *Records) walk(n syntax.Node, at place) error {
	switch {
	case at.depth == len(t.tokens):
		return t.addRows(n, at)
	case n.IsA(syntax.Object):
		return t.walkObject(n, at)
	case !n.IsA(syntax.Array):
		return nil
	}
	only, err := strconv.Atoi(t.tokens[at.depth])
	if err == nil || t.tokens[at.depth] == mapping.Every {
		at.depth++
	}
	at.isEnvelope = at.isEnvelope && err == nil
	for i, item := range n.Items() {
		if err != nil || i == only {
			if err := t.walk(item, at); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Records) walkObject(object syntax.Node, at place) error {
	token, mark, rows := t.tokens[at.depth], len(t.outer), t.rows.Rows()
	wanted, isLast := mapping.Key(token), at.depth+1 == len(t.tokens)
	isOnPath := func(key, value syntax.Node) bool {
		if token == mapping.Every {
			return isContainer(value) != (isLast && t.how.Shape == mapping.Values)
		}
		return key.Is(wanted)
	}
	for key, value := range object.Members() {
		if !isOnPath(key, value) && (!isLast || !t.describesArrays(key)) {
			t.inherit(append(append(t.name[:0], at.pointer...), '/'), key, value, '/', at.isEnvelope)
		}
	}
	next := place{at.depth + 1, at.pointer + "/" + token, at.isEnvelope && token != mapping.Every, object}
	own := len(t.outer)
	for key, value := range object.Members() {
		if !isOnPath(key, value) {
			continue
		}
		if t.outer = t.outer[:own]; token == mapping.Every {
			t.outer = append(t.outer, inherited{header: next.pointer, key: key.Offset(), value: t.store(key)})
		}
		if err := t.walk(value, next); err != nil {
			return err
		}
	}
	if t.outer = t.outer[:mark]; rows == t.rows.Rows() && !at.isEnvelope && own > mark {
		if t.rowless++; t.rowless == 1 {
			t.first = object.Offset()
		}
	}
	return nil
}

func isContainer(n syntax.Node) bool { return n.Kind() == syntax.Array || n.Kind() == syntax.Object }

// Sheet ends the gathering. A fault has an offset only, for the parser to locate.
func (t *Records) Sheet() (*sheet.Sheet, error) {
	s, err := t.rows.Sheet()
	switch {
	case err != nil:
		return nil, err
	case !t.hasFound && len(t.tokens) > 0:
		return nil, syntax.Faultf(syntax.ErrInvalid, t.first, "found nothing at %s, where the records should be (%s)",
			syntax.Quote(t.how.Path), note.Records)
	case t.rowless > 0:
		s.Notes.Warnf("objects that have no records at %s are left out (%d in all)", syntax.Quote(t.how.Path),
			t.rowless)
	}
	if t.shortList != "" {
		s.Notes.Warnf("the list %s is shorter than the other columns, and so gives no results", t.shortList)
	}
	// A null in place of an object is a null in each of its members, and no column of its own.
	s.Drop(func(c *sheet.Column) bool { return t.opened[c.Header] && c.IsEmpty() && !c.Has(sheet.String) })
	s.Envelopes, s.HasEarlier, s.HasLater = t.envelopes, t.hasEarlier, t.hasLater
	return s, nil
}

// inherited is a member of an object around the rows.
type inherited struct {
	header                 string
	key                    int // its offset
	value                  sheet.Value
	isEnvelope, isGeometry bool
	column                 *sheet.Column // once a row has it
}

// inherit gives the rows to come a member, or each member of an object. The name is the start of its header.
func (t *Records) inherit(name []byte, key, value syntax.Node, separator byte, isEnvelope bool) {
	if separator == '/' {
		name = append(name, mapping.Token(key.Text())...)
	} else {
		name = append(name, key.Bytes()...)
	}
	if t.name = name[:0]; t.opens(name, key, value) {
		for key, value := range value.Members() {
			t.inherit(append(name, separator), key, value, separator, isEnvelope)
		}
		return
	}
	if isEnvelope {
		const longest = 256 // of what could be a fact about the rows
		t.envelope = append(syntax.AppendString(append(t.envelope, ','), string(bytes.TrimPrefix(name, []byte{'/'}))),
			':')
		start := len(t.envelope)
		t.envelope, _ = value.AppendJSON(t.envelope) // JSON holds no infinity
		if len(t.envelope)-start > longest || !t.wants(string(name)) {
			t.isUnwanted = true
			return
		}
	}
	t.outer = append(t.outer, inherited{header: string(name), key: key.Offset(), value: t.store(value),
		isEnvelope: isEnvelope})
}

// opens reports whether a member is an object that gives a column for each of its own, as "wind.speed".
func (t *Records) opens(header []byte, key, value syntax.Node) bool {
	const longestPrefix = 256 // a longer one would cost its length again for every member
	if value.Kind() != syntax.Object || value.Len() == 0 || t.how.Shape == mapping.ObsJSON ||
		len(header) >= longestPrefix ||
		(len(header) == len(key.Bytes()) || header[0] == '/') && IsTypedValue(key.Text(), value) {
		return false
	}
	if !t.opened[string(header)] {
		t.opened[string(header)] = true
	}
	return true
}

// IsTypedValue reports whether the array or object under a key is a datation, a location or a property of ObsJSON.
func IsTypedValue(key string, n syntax.Node) bool {
	if !n.Exists() || !isContainer(n) {
		return false
	}
	content := n
	if n.Kind() == syntax.Object && n.Len() == 1 {
		content = n.First().Next()
	}
	switch key {
	case "datation":
		return n.Kind() == syntax.Array || n.Len() == 1
	case "location":
		return content.Kind() == syntax.Array || n.Member("type").Exists() && n.Member("coordinates").Exists()
	}
	return key == "property" && (n.Member("prp").Exists() || content.Member("prp").Exists())
}

func (t *Records) store(value syntax.Node) sheet.Value {
	kind := sheet.Number
	switch value.Kind() {
	case syntax.Null:
		return t.rows.Store(sheet.Null, nil, value.Offset())
	case syntax.String:
		return t.rows.Store(sheet.String, value.Bytes(), value.Offset())
	case syntax.Bool:
		kind = sheet.Bool
	case syntax.Array, syntax.Object:
		kind = sheet.Container
	}
	t.scratch, _ = value.AppendJSON(t.scratch[:0]) // JSON holds no infinity
	return t.rows.Store(kind, t.scratch, value.Offset())
}
