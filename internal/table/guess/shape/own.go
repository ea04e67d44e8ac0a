package shape

import (
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/records"
)

// This file recognises rows of ObsJSON values, as Row.MarshalJSON writes them.

// IsOwnRow reports whether an object is such a row. One that could be anyone's is not, if another member seems to
// give its time or its place.
func IsOwnRow(row syntax.Node) bool {
	property, location := row.Member(heading.Property), row.Member(heading.Location)
	switch {
	case !row.Member(heading.Result).Exists(), row.Member("unit").Exists() && !isContainer(property):
		return false
	case row.Member(heading.Datation).Exists() || records.IsTypedValue(heading.Property, property):
		return true
	}
	for key, value := range row.Members() {
		switch role := heading.Parse(key.Text()).Role; {
		case key.Is(heading.Datation), key.Is(heading.Location), key.Is(heading.Property), key.Is(heading.Result):
		case (role == mapping.Time || role == mapping.Year) && (value.IsNumber() || isDateText(value)),
			role == mapping.Longitude && value.IsNumber() && !isContainer(location),
			role == mapping.Place && !location.Exists(), role == mapping.Property && !property.Exists():
			return false
		}
	}
	return true
}

func isDateText(n syntax.Node) bool { return n.IsA(syntax.String) && lex.ShapeOf(n.Bytes()).IsTyped() }

func isContainer(n syntax.Node) bool { return n.IsA(syntax.Array) || n.IsA(syntax.Object) }

// IsOneValue reports whether the member of a row of ours is surely one value, and not a document's list of them.
func IsOneValue(key string, n syntax.Node) bool {
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return n.Kind() != syntax.Array
	}
	return key == heading.Location && n.First().IsNumber() || key == heading.Datation &&
		n.First().Kind() == syntax.Array ||
		key == heading.Location && n.First().Len() > 0 && n.First().First().Kind() == syntax.Array
}
