package mapping

import (
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Records says where JSON has the rows, and in what shape. The zero value takes each outermost object for one.
type Records struct {
	// Path is a JSON Pointer that passes through every item of each list on its way. Its token * stands for every
	// member of an object.
	Path  string `json:"path,omitempty"`
	Shape Shape  `json:"shape,omitempty"`

	// These are for Arrays. Header, Units and Index are the keys of lists beside them: of the names, of the units, and
	// of one more column. In the place of a Header, the first array may have the names, or Names may.
	Header      string   `json:"header,omitempty"`
	Units       string   `json:"units,omitempty"`
	Index       string   `json:"index,omitempty"`
	HeaderFirst bool     `json:"headerFirst,omitempty"`
	Names       []string `json:"names,omitempty"`

	// FillDown gives the objects of a list the texts that only its first has.
	FillDown bool `json:"fillDown,omitempty"`
}

// Shape is what stands at the end of a path.
type Shape string

// The shapes.
const (
	Objects Shape = "objects" // each is a row; it is the default
	ObsJSON Shape = "obsjson" // the same, but an object within is one cell
	Values  Shape = "values"  // each is a row with the one column "value"
	Arrays  Shape = "arrays"  // each is a row
	Columns Shape = "columns" // an object of lists, or of objects with the same keys
)

var shapes = []Shape{Objects, ObsJSON, Values, Arrays, Columns}

// Every is the token of a path that stands for every member, and the header of the column of their keys.
const Every = "*"

// Tokens returns those of the path. It has ~2 for a key that is an asterisk, which stays so.
func (r *Records) Tokens() []string {
	if r.Path == "" {
		return nil
	}
	return strings.Split(r.Path, "/")[1:]
}

// Token spells a key for a path.
func Token(key string) string {
	if key == Every {
		return "~2"
	}
	return note.PointerToken(key)
}

// Key is the reverse of Token.
func Key(token string) string {
	if !strings.Contains(token, "~") {
		return token
	}
	return strings.NewReplacer("~1", "/", "~0", "~", "~2", Every).Replace(token)
}

func (r *Records) problem() string {
	switch {
	case r == nil:
	case r.Path != "" && r.Path[0] != '/':
		return "found the path " + syntax.Quote(r.Path) + ", expected a JSON Pointer such as /data"
	case r.Shape != Arrays && (r.Header+r.Units+r.Index != "" || r.HeaderFirst || r.Names != nil):
		return `only records with the shape "arrays" have a header, units, an index or names`
	case r.Header != "" && r.Names != nil, r.HeaderFirst && (r.Header != "" || r.Names != nil):
		return "the names of the columns are given twice"
	}
	return ""
}
