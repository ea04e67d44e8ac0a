package bridge

import (
	"encoding/json"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Column is a feature that is to be written.
type Column struct {
	Name   string
	Values []obsjson.ESValue // each once, in the order of its first row
	Keys   []int             // for each row, the position of its value
}

// ColumnOf returns a feature, which is null throughout if the observation lacks it. It notes values that no row has.
func ColumnOf(o *obsjson.Observation, feature string, notes *note.Collector) Column {
	stored, c := o.Values(feature), Column{Name: feature, Keys: o.Keys(feature)}
	if stored == nil {
		return Column{feature, []obsjson.ESValue{{}}, make([]int, o.Len())}
	}
	known, positions := map[obsjson.ESValue]int{}, make([]int, len(stored)) // both count from 1
	for row, key := range c.Keys {
		if v := stored[key]; positions[key] == 0 {
			if known[v] == 0 {
				c.Values = append(c.Values, v)
				known[v] = len(c.Values)
			}
			positions[key] = known[v]
		}
		c.Keys[row] = positions[key] - 1
	}
	for key, v := range stored {
		if positions[key] == 0 && known[v] == 0 {
			notes.At(note.AtMember(feature)).Warnf("the value %s of %s is not written, as no row has it",
				Brief(v), syntax.Quote(feature))
		}
	}
	return c
}

// VariableFeatures returns the names of the features, but for the three defined ones.
func VariableFeatures(o *obsjson.Observation) []string {
	return slices.DeleteFunc(o.Features(), func(name string) bool { return slices.Contains(defined, name) })
}

var defined = []string{obsjson.KeyDatation, obsjson.KeyLocation, obsjson.KeyProperty}

// At returns a row's value.
func (c *Column) At(row int) obsjson.ESValue { return c.Values[c.Keys[row]] }

// Divide cuts each of some cells of rows into one for each value.
func (c *Column) Divide(cells *keyset.Cells) {
	keys := make([]uint32, len(c.Keys))
	for row, key := range c.Keys {
		keys[row] = uint32(key)
	}
	cells.Split(keys, len(c.Values))
}

// Brief spells a value for a message, but only if the message is made.
type Brief obsjson.ESValue

func (b Brief) String() string { return syntax.Clip(obsjson.ESValue(b).String(), 80) }

// Content returns JSON as a value without a name.
func Content(n syntax.Node) obsjson.ESValue {
	switch n.Kind() {
	case syntax.Null:
		return obsjson.ESValue{}
	case syntax.Int, syntax.Float:
		return obsjson.Float(n.Float())
	case syntax.String:
		return obsjson.Text(n.Text())
	}
	return obsjson.ValueOf(Raw(n))
}

// Raw returns a value's JSON, which is empty if it holds an infinity.
func Raw(n syntax.Node) json.RawMessage {
	text, err := n.AppendJSON(nil)
	if err != nil {
		return json.RawMessage{}
	}
	return text
}
