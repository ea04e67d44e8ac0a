package main

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/obsjson/obsjson"
)

type panel struct {
	label string
	lines []line
}

type line struct {
	label string
	// Each run is drawn joined. The horizontal axis is in seconds since 1970.
	runs []plotter.XYs
}

func panelsOf(obs *obsjson.Observation) (panels []panel, err error) {
	if !slices.Contains(obs.Features(), obsjson.KeyDatation) {
		return nil, nil
	}
	obs = obs.Filter(obsjson.Where(func(row obsjson.Row) bool {
		_, _, hasTime := row.Value(obsjson.KeyDatation).Span()
		f, isNumber := row.Result().Float()
		return hasTime && isNumber && !math.IsInf(f, 0)
	}))
	if err := obs.Sort(obsjson.KeyDatation); err != nil {
		return nil, err
	}
	parts, err := split(obs, obsjson.KeyProperty)
	if err != nil {
		return nil, err
	}
	for _, part := range parts {
		lines, err := linesOf(part, "", part.Features())
		if err != nil {
			return nil, err
		}
		panels = append(panels, panel{cmp.Or(label(part.Row(0).Value(obsjson.KeyProperty)), "result"), lines})
	}
	return panels, nil
}

// split gives the whole if there is no such feature.
func split(obs *obsjson.Observation, feature string) ([]*obsjson.Observation, error) {
	if obs.Len() == 0 {
		return nil, nil
	}
	if obs.Values(feature) == nil {
		return []*obsjson.Observation{obs}, nil
	}
	return obs.SplitBy(feature)
}

// linesOf splits by one feature after another until no time has two numbers. A moving sensor
// is one line already.
func linesOf(obs *obsjson.Observation, title string, features []string) (lines []line, err error) {
	features = slices.DeleteFunc(slices.Clone(features),
		func(name string) bool { return name == obsjson.KeyDatation || len(obs.Values(name)) < 2 })
	if _, err := obs.Series(); err == nil || len(features) == 0 {
		if places := obs.Values(obsjson.KeyLocation); title == "" && len(places) == 1 {
			title = label(places[0])
		}
		return []line{{title, runsOf(obs)}}, nil
	}
	parts, err := obs.SplitBy(features[0])
	for _, part := range parts {
		more, err := linesOf(part, strings.TrimSpace(title+" "+label(part.Row(0).Value(features[0]))), features[1:])
		if err != nil {
			return nil, err
		}
		lines = append(lines, more...)
	}
	return lines, err
}

// runsOf breaks the line at each gap of more than five usual steps, where joining would invent data.
func runsOf(obs *obsjson.Observation) (runs []plotter.XYs) {
	points, steps := make(plotter.XYs, obs.Len()), []float64{}
	for i, row := range obs.Rows() {
		start, _, _ := row.Value(obsjson.KeyDatation).Span()
		points[i].X = float64(start.UnixMilli()) / 1e3
		if points[i].Y, _ = row.Result().Float(); i > 0 {
			steps = append(steps, points[i].X-points[i-1].X)
		}
	}
	slices.Sort(steps)
	first := 0
	for i := 1; i < len(points); i++ {
		if points[i].X-points[i-1].X > 5*steps[len(steps)/2] {
			runs, first = append(runs, points[first:i]), i
		}
	}
	return append(runs, points[first:])
}

func label(v obsjson.ESValue) string {
	p, isProperty := v.Property()
	text, isText := v.Text()
	switch {
	case isProperty && p.Unit != "":
		return cmp.Or(v.Name(), p.Type) + " (" + p.Unit + ")"
	case isProperty || isText || v.Name() != "" || v.IsNull():
		return cmp.Or(v.Name(), p.Type, text)
	}
	return v.String()
}
