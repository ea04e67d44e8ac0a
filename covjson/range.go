package covjson

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads a range, and lays it over the axes of its domain.

// valueRange is the values of one parameter.
type valueRange struct {
	parameter *knownParameter
	values    []syntax.Node
	isNumeric bool
	axes      []int // those of the domain that have several values, the last varying fastest
}

func (d *decoder) readRange(key string, n syntax.Node, axes []axis) (r valueRange, err error) {
	values := n.Get("values")
	switch {
	case n.Kind() == syntax.String:
		return r, bridge.Invalid(n, "found the range %s given by the URL %s, and links are not fetched",
			syntax.Quote(key), syntax.Quote(n.Text()))
	case n.Get("type").Is("TiledNdArray") || n.Get("tileSets").Exists():
		return r, bridge.Invalid(n, "found the tiled range %s (TiledNdArray), whose tiles are links, and links are "+
			"not fetched", syntax.Quote(key))
	case !values.IsA(syntax.Array):
		return r, bridge.Invalid(n, `found a range with no array "values"`)
	case n.Get("factor").Exists() || n.Get("offset").Exists() || n.Get("missing").Exists():
		return r, bridge.Invalid(n, `found a range with "factor", "offset" or "missing", as in an early draft, `+
			"expected the values themselves")
	}
	d.noteUnknown(n, "a range", "type", "dataType", "axisNames", "shape", "values")
	cells := int64(1)
	for _, a := range axes {
		cells = min(cells*int64(a.length), 1<<31)
	}
	if cells != int64(values.Len()) {
		return r, bridge.Invalid(values, "found %d values, expected one for each cell of the axes %s", values.Len(),
			describeAxes(axes))
	}
	order, isMended := axisOrder(n, axes)
	if order == nil && cells > 0 {
		return r, bridge.Invalid(n, `found "axisNames" and "shape" that do not fit the axes %s`, describeAxes(axes))
	}
	if isMended {
		d.notes.At(bridge.At(n)).Warnf(
			`the "axisNames" or the "shape" of the range %s do not fit the domain, so its values are laid `+
				"along the axes by their lengths", syntax.Quote(key))
	}
	r.values, r.axes, r.isNumeric = itemsOf(values), order, n.Get("dataType").Is("float") ||
		n.Get("dataType").Is("integer")
	return r, nil
}

func describeAxes(axes []axis) string {
	var text []byte
	for _, a := range axes {
		text = fmt.Appendf(text, ", %s (%d)", syntax.Quote(a.name), a.length)
	}
	return syntax.Clip(cmp.Or(strings.TrimPrefix(string(text), ", "), "(none)"), 400)
}

// axisOrder returns the axes that have several values, in the order of a range. Where its names or its shape are wrong,
// it mends them if that can be done in one way only, and else returns nil.
func axisOrder(n syntax.Node, axes []axis) (order []int, isMended bool) {
	long := []int{}
	for i, a := range axes {
		if a.length > 1 {
			long = append(long, i)
		}
	}
	names, shape := listOf(n.Get("axisNames")), listOf(n.Get("shape"))
	isMended = len(names) != len(shape)
	for i := range max(len(names), len(shape)) {
		at, length := -1, 0
		if i < len(names) {
			at = slices.IndexFunc(axes, func(a axis) bool { return names[i].Is(a.name) })
		}
		if i < len(shape) {
			length, _ = shape[i].Whole()
		} else if at >= 0 {
			length = axes[at].length
		}
		switch {
		case at >= 0 && axes[at].length != length: // which of the two is wrong cannot be told
			return onlyOrder(long), true
		case at < 0:
			at, isMended = soleAxisOfLength(axes, length), true
		}
		if length > 1 {
			order = append(order, at)
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(order)), long) {
		return onlyOrder(long), true
	}
	return append([]int{}, order...), isMended
}

// onlyOrder returns the axes if they are too few to have two orders.
func onlyOrder(axes []int) []int {
	if len(axes) > 1 {
		return nil
	}
	return axes
}

func soleAxisOfLength(axes []axis, length int) int {
	fits := func(a axis) bool { return a.length == length }
	at := slices.IndexFunc(axes, fits)
	if slices.ContainsFunc(axes[at+1:], fits) {
		return -1
	}
	return at
}

// listOf returns nil for what is no array.
func listOf(n syntax.Node) []syntax.Node {
	if !n.IsA(syntax.Array) {
		return nil
	}
	return itemsOf(n)
}
