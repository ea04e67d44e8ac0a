package check

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file asks whether the place and the position are what they were taken for, and whether other columns are such.

// oddPlace finds a place that has a unit, or that is a number which changes with every step of one series.
func oddPlace(r *apply.Rows) []Doubt {
	if r.Locations == nil || r.Locations.Places == nil {
		return nil
	}
	f := r.Locations.Places
	_, unit := lex.SplitUnit(f.Header)
	hasUnit := lex.IsUnit(unit) || lex.IsUnit(f.Stated)
	isNumbers := !slices.ContainsFunc(f.Values,
		func(v apply.Value) bool { return lex.ShapeOf([]byte(v.Text)) == lex.Word })
	changes := f.Len() > 2 && 4*f.Len() > min(r.Len(), 40) && r.Times != nil && r.Times.Len() == r.Len() &&
		r.Locations.Axes == nil && isRegular(r)
	if !isNumbers || !hasUnit && !changes {
		return nil
	}
	d := about(NoPlace, f.Cells, "%s is read as the place, but it has a unit or changes as a measurement does; "+
		"to say what it is, use %s or %s", sheet.Names(f.Cells), note.PlaceColumn, note.Features)
	d.IsSure = hasUnit
	return []Doubt{d}
}

// isRegular reports whether most rows follow one another in equal steps of time.
func isRegular(r *apply.Rows) bool {
	times, even := r.Times.Starts[:min(r.Len(), enoughRows)], 0
	for row := 2; row < len(times); row++ {
		even += tally.If(times[row].Sec-times[row-1].Sec == times[row-1].Sec-times[row-2].Sec)
	}
	return 2*even > len(times)-2
}

// isWhole reports whether a column has a whole number in every row.
func isWhole(f *apply.Field, rows int) bool {
	for row := range rows {
		if number := f.Numbers.At(row); number != math.Trunc(number) || row < enoughRows &&
			bytes.ContainsAny(f.Cells.Cell(row), ".,") {
			return false
		}
	}
	return true
}

// valuesBy returns a column's one value for each key of an index, or nil if some key has several.
func valuesBy(f *apply.Field, x apply.Index, rows int) []float64 {
	for row := range rows {
		if f.Numbers.At(row) != f.Numbers.At(int(tally.At(x.FirstRows, int(tally.At(x.Keys, row))))) {
			return nil
		}
	}
	values := []float64{f.Numbers.At(0)}
	for _, row := range x.FirstRows[min(1, x.Len()):] {
		values = append(values, f.Numbers.At(int(row)))
	}
	return values
}

// fixedNumbers finds properties that are a whole number for each place, as a station's number is. The places may be
// told by a feature.
func fixedNumbers(r *apply.Rows) (doubts []Doubt) {
	if r.IsLong() || r.Times == nil || len(r.Measures) < 2 {
		return nil
	}
	groups := []apply.Index{{}} // the first is the whole table
	if r.Locations != nil {
		groups = append(groups, r.Locations.Index)
	}
	for _, f := range r.Features[:min(len(r.Features), mostTried)] {
		groups = append(groups, f.Index)
	}
	for _, f := range r.Measures {
		if f.Numbers == nil || f.Unit != "" || !isWhole(f, r.Len()) {
			continue
		}
		for _, group := range groups {
			values := valuesBy(f, group, r.Len())
			if values == nil || 2*len(values) > r.Len() || slices.Min(values) <= 0 || lex.IsNines(values[0]) ||
				len(slices.Compact(slices.Sorted(slices.Values(values)))) < len(values) {
				continue
			}
			// A reading may well stay the same for a while, so a short table needs more to go by.
			isLong, isLarge := r.Len() >= 10*len(values), slices.Min(values) >= 2000
			d := about(Identifier, f.Cells,
				"%s is read as a property, but it is one whole number for each place, as the number "+
					"of a station is; to say what it is, use %s or %s", sheet.Names(f.Cells), note.PlaceColumn,
				note.Features)
			if d.IsSure = precedesTime(r, f) || isLong && len(values) > 2; d.IsSure || isLarge &&
				(isLong || len(values) > 1) || isLong && len(values) > 1 {
				doubts = append(doubts, d)
			}
			break
		}
	}
	return doubts
}

// oddPosition finds two columns that look like a position where the rows have none, or one like its hemisphere.
func oddPosition(r *apply.Rows) []Doubt {
	m, fields := r.Mapping, leftovers(r)
	if m.Has(mapping.Longitude) {
		return oddHemisphere(r)
	}
	if at := slices.IndexFunc(r.Measures, func(f *apply.Field) bool {
		return (f.Suffix == "S" || f.Suffix == "N") && math.Abs(f.Numbers.At(0)) <= 90 &&
			valuesBy(f, placesOf(r), r.Len()) != nil
	}); at >= 0 {
		return []Doubt{about(Position, r.Measures[at].Cells, "%s is read as a property, but looks like a latitude; "+
			"to say what it is, use %s or %s", sheet.Names(r.Measures[at].Cells), note.Lat, note.Features)}
	}
	if m.Longitude != nil || m.Has(mapping.Geometry) || m.HasDefined("location") || r.Len() < 3 {
		return nil
	}
	var fixed []*sheet.Column
	for i, f := range fields {
		// Coarser degrees need several places with several rows each.
		if places := placesOf(r); decimals(r, f) > 3-3*tally.If(places.Len() > 1 && r.Len() >= 4*places.Len() &&
			f.Role == mapping.Measurement) && valuesBy(f, places, r.Len()) != nil &&
			(r.Locations == nil || r.Locations.Len() < r.Len() || r.Len() < 4) {
			fixed = append(fixed, f.Cells)
		}
		if i > 0 && isTrack(r, fields[i-1]) && isTrack(r, f) {
			fixed = []*sheet.Column{fields[i-1].Cells, f.Cells}
		}
		if len(fixed) == 2 {
			return []Doubt{LikePosition(fixed[0], fixed[1])}
		}
	}
	return nil
}

// LikePosition is the doubt about two columns that may be degrees.
func LikePosition(first, second *sheet.Column) Doubt {
	return about(Position, first, "the columns %s look like a position; if they are degrees, use %s and %s",
		sheet.Names(first, second), note.Lon, note.Lat)
}

// placesOf tells the places by the location, or else by the first feature of words.
func placesOf(r *apply.Rows) apply.Index {
	if r.Locations != nil {
		return r.Locations.Index
	}
	for _, f := range r.Features {
		if f.Numbers == nil && 2*f.Len() <= r.Len() {
			return f.Index
		}
	}
	return apply.Index{}
}

// decimals returns how many a column's first numbers have at the most, if they could be degrees, and else 0.
func decimals(r *apply.Rows, f *apply.Field) (most int) {
	for row := 0; row < min(r.Len(), 10) && f.Numbers != nil && f.Unit == ""; row++ {
		if degrees := math.Abs(f.Numbers.At(row)); !(degrees <= 180) || bytes.ContainsAny(f.Cells.Cell(row), "eE") {
			return 0
		}
		most = max(most, lex.Decimals(bytes.TrimRight(f.Cells.Cell(row), "0")))
	}
	return most
}

// isTrack is true of fine degrees that creep along, as those of a boat or an animal do.
func isTrack(r *apply.Rows, f *apply.Field) bool {
	const longestStep = 0.05
	for row := 1; row < min(r.Len(), enoughRows) && f.Numbers != nil; row++ {
		if math.Abs(f.Numbers.At(row)-f.Numbers.At(row-1)) > longestStep {
			return false
		}
	}
	othersHaveUnits := slices.ContainsFunc(r.Measures, func(other *apply.Field) bool { return other.Unit != "" })
	return decimals(r, f) > 4-2*tally.If(othersHaveUnits) && math.Abs(f.Numbers.At(0)) > 1
}

// oddHemisphere finds a feature beside a coordinate that holds only sides, and some to the south or the west.
func oddHemisphere(r *apply.Rows) []Doubt {
	for _, f := range r.Features {
		isBeside := slices.ContainsFunc(r.Locations.Axes[:2], func(axis *apply.Field) bool {
			gap := axis.Cells.Position() - f.Cells.Position()
			return max(gap, -gap) <= 2 && axis.Numbers.At(0) > 0
		})
		sides := ""
		for _, v := range f.Values[:min(len(f.Values), 4)] {
			sides += v.Text
		}
		if isBeside && strings.Trim(sides, "NSEWO") == "" && strings.ContainsAny(sides, "SWO") && len(sides) <= 2 &&
			len(sides) == len(f.Values) {
			return []Doubt{about(Position, f.Cells,
				`%s looks like a hemisphere, but is not applied to the position; to apply it, give it the role `+
					`"northSouth" or "eastWest", or the degrees a "scale" of -1, in a mapping (%s); `+
					`if it is none, use %s`, sheet.Names(f.Cells), note.MappingUsed, note.Features)}
		}
	}
	return nil
}
