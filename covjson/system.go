package covjson

import (
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file finds the reference systems to write among those that Decode has kept.

// systems has the JSON of each, or "" where none was kept.
type systems struct {
	position, altitude, level string
	positionAxes              []string // x and y, in the order of their system
}

func (e *encoder) keptSystems(o *obsjson.Observation) (s systems) {
	kept := o.UserData()[keyReferencing]
	if kept == nil {
		return s
	}
	set := func(into *string, system syntax.Node) {
		if text := string(bridge.Raw(system)); *into == "" {
			*into = text
		} else if *into != text {
			e.notes.Warnf("the user data %q has several systems for one coordinate, and all rows are written in the "+
				"first", keyReferencing)
		}
	}
	for _, connection := range listOf(syntax.Reparse(string(kept))) {
		system, axes := connection.Get("system"), []string{}
		r, err := readSystem(system)
		for _, id := range listOf(connection.Get("coordinates")) {
			switch c := (&coordinate{id: textOf(id)}); {
			case isLongitude(c):
				axes = append(axes, "x")
			case isLatitude(c):
				axes = append(axes, "y")
			}
		}
		ids := listOf(connection.Get("coordinates"))
		switch {
		case err != nil || !system.IsA(syntax.Object):
		case len(axes) == 2 && axes[0] != axes[1] && r.saysMore:
			if set(&s.position, system); s.positionAxes == nil {
				s.positionAxes = axes
			}
		case r.kind == "VerticalCRS" && r.isAltitude:
			set(&s.altitude, system)
		case r.kind == "VerticalCRS" && slices.ContainsFunc(ids, func(id syntax.Node) bool { return id.Is("z") }):
			set(&s.level, system)
		}
	}
	return s
}
