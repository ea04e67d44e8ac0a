package obsjson

import (
	"time"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Series is one property's numbers over time.
type Series struct {
	// Times ascend. An interval or a slot stands at its start.
	Times []time.Time
	// Values has a number for each time, or NaN where the result is none.
	Values []float64
}

// Series returns the rows that pass every condition as a time series, for instance
//
//	o.Series(HasName(KeyLocation, "Lyon"), OfProperty("PM25"))
//
// It is an error if no row passes, if one has no time, or if they are more than one series:
// of several properties, or with two results at one time.
func (l Ilist) Series(conditions ...Condition) (*Series, error) {
	selected := l.Filter(conditions...)
	if selected.Len() == 0 {
		return nil, invalidf("no row passes the conditions")
	}
	if i := findFeature(selected.features(), KeyProperty); i >= 0 && !selected.fixed[i].values.isConstant() {
		return nil, invalidf("the rows are of several properties; choose one with OfProperty")
	}
	i, err := selected.featureNamed(KeyDatation)
	if err != nil {
		return nil, err
	}
	if selected.fixed[i].values, err = selected.fixed[i].values.asKind(KindDatation); err != nil {
		return nil, err
	}
	if err := selected.Sort(KeyDatation); err != nil {
		return nil, err
	}
	s, datation := &Series{Times: make([]time.Time, selected.Len()), Values: selected.Floats()}, &selected.features()[i]
	for row := range s.Times {
		v := datation.at(row)
		if v.boundCount() == 0 {
			return nil, invalidf("the datation %s is not a time", syntax.Clip(v.String(), 80))
		}
		if s.Times[row] = v.bound(0).Time(); row > 0 && v.bound(0).Compare(datation.at(row-1).bound(0)) == 0 {
			return nil, invalidf("two results are at one time, so the rows are several series: %s and %s",
				selected.describeCell(row-1), selected.describeCell(row))
		}
	}
	return s, nil
}
